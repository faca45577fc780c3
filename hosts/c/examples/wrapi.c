// Looks a builtin up, shows its signature and calls it. Link it with the `shipped` example.
#include <inttypes.h>
#include <stdio.h>

#include "primop.h"

PRIMOP_DECLARE_REGISTRY(shipped_registry);

int main(void) {
    primop_registry *registry = NULL;
    primop_context *context = NULL;
    const primop_builtin *wrapi = NULL;
    primop_value args[] = {primop_int(-6), primop_int(-5), primop_int(-1)};
    primop_value result = primop_nil();

    primop_error *error = shipped_registry(&registry);
    if (!error) error = primop_context_new(&context);
    if (!error) error = primop_lookup(registry, "gdscript", "wrapi", &wrapi);
    if (!error) error = primop_call(context, wrapi, args, 3, &result);

    if (error) {
        fprintf(stderr, "%s\n", error->message);
    } else {
        printf("%s\n%" PRId64 "\n", wrapi->overloads[0]->signature, result.data.integer);
    }

    int status = error != NULL;
    primop_error_free(error);
    primop_value_free(&result);
    primop_context_free(context);
    primop_registry_free(registry);
    return status;
}
