// Checks for the test programs, each of which is one file.
#include <stdio.h>

#include "vm.h"

static int checks, failures;

static void check(int line, bool has_passed, const char *found) {
    checks++;
    failures += !has_passed;
    if (!has_passed) printf("line %d: %s\n", line, found ? found : "NULL");
}

static void check_text(int line, const char *found, const char *wanted) {
    check(line, found && strcmp(found, wanted) == 0, found);
}

static void check_error(int line, primop_error *error, const char *part) {
    bool has_passed = part ? error && strstr(error->message, part) : !error;
    check(line, has_passed, error ? error->message : "no error");
    primop_error_free(error);
}

static void check_shows(int line, value any, const char *literal) {
    value shown = vm_format(any);
    primop_error *error = vm_take_error();
    check_text(line, error ? error->message : shown.data.text.start, literal);
    primop_error_free(error);
}

#define CHECK(condition) check(__LINE__, (condition), #condition)
#define TEXT(found, wanted) check_text(__LINE__, found, wanted)
#define SUCCEEDS(operation) check_error(__LINE__, operation, NULL)
#define FAILS(operation, part) check_error(__LINE__, operation, part)
#define SHOWS(any, literal) check_shows(__LINE__, any, literal)

// Runs each function of an array in a VM of its own.
#define RUN(tests)                                               \
    for (size_t i = 0; i < sizeof tests / sizeof *tests; i++) { \
        vm_start(true);                                          \
        tests[i]();                                              \
        SUCCEEDS(vm_take_error());                               \
        vm_stop();                                               \
        CHECK(vm_live == 0);                                     \
    }

static int report(void) {
    primop_registry_free(registry);
    printf("%d of %d checks failed\n", failures, checks);
    return failures > 0;
}
