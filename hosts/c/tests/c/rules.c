// The VM's rules: its stack, its finalizers, its threads, and what passes through a builtin.
#define _POSIX_C_SOURCE 200809L
#include <pthread.h>
#include <stdio.h>

#include "check.h"

static int releases;

static void count_release(void *data) {
    (void)data;
    releases++;
}

static primop_error *give_seven(void *data, primop_context *given, const value *args, size_t count,
                                value *out) {
    (void)data, (void)given, (void)args, (void)count;
    *out = primop_int(7);
    return NULL;
}

static primop_error *give_nil(void *data, primop_context *given, const value *args, size_t count,
                              value *out) {
    (void)data, (void)given, (void)args, (void)count, (void)out;
    return NULL;
}

static const primop_ops seven_ops = {
    .size = sizeof(primop_ops), .release = count_release, .call = give_seven};
static const primop_ops nil_ops = {.size = sizeof(primop_ops), .call = give_nil};

// Calls a builtin on a function that is wrapped for this call alone.
static value call_on(const char *name, void *data, const primop_ops *ops) {
    value function;
    SUCCEEDS(primop_wrap(PRIMOP_FUNCTION, data, ops, &function));
    value result = vm_call(name, &function, 1);
    primop_value_free(&function);
    return result;
}

static void identities(void) {
    int a, b;
    value copy = call_on("copied", &a, &nil_ops);
    CHECK(primop_unwrap(&copy, &nil_ops) == &a);
    releases = 0;
    SHOWS(call_on("on", &a, &seven_ops), "1");
    SHOWS(call_on("off", &b, &seven_ops), "1");
    SHOWS(call_on("off", &a, &nil_ops), "1");
    CHECK(releases == 1);
    SHOWS(call_on("off", &a, &seven_ops), "0");
    CHECK(releases == 3);
}

static void native_values(void) {
    int64_t number = 5;
    value opaque;
    SUCCEEDS(primop_wrap(PRIMOP_OPAQUE, &number, &nil_ops, &opaque));
    value same = vm_call("doubled_in_place", &opaque, 1);
    CHECK(number == 10 && primop_unwrap(&same, &nil_ops) == &number);
    primop_value_free(&opaque);
    vm_call("doubled_in_place", VALUES(primop_int(1)));
    FAILS(vm_take_error(), "must be opaque, not int");
}

static void descriptions(void) {
    const primop_builtin *iter;
    SUCCEEDS(primop_lookup_iter(registry, "shared", "Row", &iter));
    CHECK(iter->overloads[0]->is_iter && iter->overloads[0]->result_count == 1);
    FAILS(primop_lookup_iter(registry, "shared", "Door", &iter), "Door has no iterator");
    CHECK(vm_builtin("split_in_two")->overloads[0]->result_count == 2);
    SHOWS(vm_call("split_in_two", VALUES(primop_int(7))), "[3, 4]");
    value out, number = primop_int(1);
    CHECK(vm_builtin("later")->overloads[0]->is_async);
    FAILS(primop_call(context, vm_builtin("later"), NULL, 0, &out), "later: is async");
    FAILS(primop_next(context, &number, &out), "must be an iterator, not int");
    TEXT(vm_display(primop_cstr("plain")).data.text.start, "plain");
}

static void call_while_closing(void *data) {
    value out;
    FAILS(primop_call(data, vm_builtin("bump"), NULL, 0, &out), "the context is being freed");
    releases++;
}

static void finalizers(void) {
    const primop_ops ops = {.size = sizeof(primop_ops), .release = call_while_closing};
    primop_context *doomed;
    value function, out;
    SUCCEEDS(primop_context_new(&doomed));
    SUCCEEDS(primop_wrap(PRIMOP_FUNCTION, doomed, &ops, &function));
    SUCCEEDS(primop_call(doomed, vm_builtin("on"), &function, 1, &out));
    primop_value_free(&function);
    releases = 0;
    primop_context_free(doomed);
    CHECK(releases == 1);
}

static value recurse(const value *args) { return vm_call("invoke", VALUES(args[0], args[0])); }

static primop_error *len_by_builtin(void *data, size_t *out) {
    value result;
    (void)out;
    return primop_call(context, vm_builtin("row_sums"), data, 1, &result);
}

static void deep_work(void) {
    SUCCEEDS(primop_context_set_limit(context, "max_call_depth", SIZE_MAX));
    value again = vm_function(recurse);
    recurse(&again);
    FAILS(vm_take_error(), "stack is nearly full");

    const primop_ops ops = {.size = sizeof(primop_ops), .len = len_by_builtin};
    value list;
    size_t len;
    SUCCEEDS(primop_wrap(PRIMOP_LIST, &list, &ops, &list));
    FAILS(primop_len(&list, &len), "nest");
    primop_value_free(&list);

    value deep = primop_nil();
    for (int i = 0; i < 5000; i++) deep = vm_list(&deep, 1);
    SUCCEEDS(primop_context_set_limit(context, "max_depth", SIZE_MAX));
    vm_call("copied", &deep, 1);
    FAILS(vm_take_error(), "stack is nearly full");
    SHOWS(vm_call("add", VALUES(primop_int(1), primop_int(2))), "3");
}

static void deep_values_of_primops(void) {
    vm_stop();
    vm_start(false);
    value deep = primop_nil();
    for (int i = 0; i < 250; i++) deep = vm_list(&deep, 1);
    CHECK(vm_format(vm_call("copied", &deep, 1)).data.text.size == 503);
}

// Counts the callbacks that run on the stack of the frame that `data` points into.
static int on_own_stack;

static void note_stack(void *data) {
    uintptr_t here = (uintptr_t)__builtin_frame_address(0);
    on_own_stack += (uintptr_t)data - here < 256 << 10;
}

static primop_error *call_noting_stack(void *data, primop_context *given, const value *args,
                                       size_t count, value *out) {
    note_stack(data);
    return give_nil(data, given, args, count, out);
}

static void write_noting_stack(void *data, bool is_error, const char *text, size_t size) {
    (void)is_error, (void)text, (void)size;
    note_stack(data);
}

static void callbacks_stay_on_the_stack(void) {
    const primop_ops ops = {
        .size = sizeof(primop_ops), .release = note_stack, .call = call_noting_stack};
    void *frame = __builtin_frame_address(0);
    vm_stop();
    vm_start(false);
    call_on("set_errand", frame, &ops);

    // While a callback could run, a walk has only this stack.
    value deep = primop_nil();
    for (int i = 0; i < 250; i++) deep = vm_list(&deep, 1);
    vm_call("copied", &deep, 1);
    FAILS(vm_take_error(), "max_depth");

    vm_call("tell_errand", VALUES(primop_cstr("text")));
    CHECK(on_own_stack == 2);
    SUCCEEDS(primop_context_set_output(context, write_noting_stack, frame));
    vm_call("say", VALUES(primop_cstr("text")));
    CHECK(on_own_stack == 4);
}

static value invoke_again(const value *args) { return vm_invoke(args[0], args, 1); }

static void invoking_counts_as_a_callback(void) {
    SUCCEEDS(primop_context_set_limit(context, "max_call_depth", 4));
    value again = vm_function(invoke_again);
    invoke_again(&again);
    FAILS(vm_take_error(), "max_call_depth");
}

static void printing_has_the_limits_of_the_values_context(void) {
    value sums = vm_call("row_sums", VALUES(vm_list(VALUES(vm_list(NULL, 0), vm_list(NULL, 0)))));
    SHOWS(sums, "[0, 0]");
    SUCCEEDS(primop_context_set_limit(context, "max_items", 1));
    vm_format(sums);
    FAILS(vm_take_error(), "max_items");
}

static void other_threads(void) {
    int data;
    releases = 0;
    call_on("set_errand", &data, &seven_ops);
    value answer = vm_call("run_errand", NULL, 0);
    // Without primop's `send` feature, the function cannot leave its thread.
    CHECK(answer.kind == PRIMOP_NIL || strstr(answer.data.text.start, "only on the thread"));
    vm_call("nothing", NULL, 0);
    CHECK(releases == 1);
}

static void *run_tests(void *unused) {
    void (*const tests[])(void) = {identities,
                                   native_values,
                                   descriptions,
                                   finalizers,
                                   deep_work,
                                   deep_values_of_primops,
                                   callbacks_stay_on_the_stack,
                                   invoking_counts_as_a_callback,
                                   printing_has_the_limits_of_the_values_context,
                                   other_threads};
    RUN(tests);
    return unused;
}

int main(void) {
    pthread_attr_t small;
    pthread_t thread;
    if (pthread_attr_init(&small) || pthread_attr_setstacksize(&small, 256 << 10)) return 2;
    if (pthread_create(&thread, &small, run_tests, NULL) || pthread_join(thread, NULL)) return 2;
    return report();
}
