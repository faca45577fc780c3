// What the shared scenarios do not reach: inspection, ownership and bad input.
#include <stdio.h>

#include "check.h"

PRIMOP_DECLARE_REGISTRY(missing_registry);
PRIMOP_DECLARE_CONTEXT(secret_context);

static void listing(void) {
    const primop_builtin *builtin, *found, *previous = NULL;
    size_t count = 0;
    bool are_all_found = true;
    while (!primop_builtin_at(registry, count, &builtin) && builtin) {
        are_all_found &= !primop_lookup_id(registry, builtin->id, &found) && found == builtin;
        are_all_found &= vm_builtin(builtin->name) == builtin;
        are_all_found &= !previous || strcmp(previous->name, builtin->name) < 0;
        previous = builtin;
        count++;
    }
    CHECK(are_all_found && count > 60);
    FAILS(primop_lookup(registry, "shared", "gret", &found), "`greet`");
    CHECK(found == NULL);
    FAILS(primop_lookup_id(registry, 1, &found), "no builtin has the id");
    primop_registry *missing;
    FAILS(missing_registry(&missing), "dialect `none` has no builtins");
    CHECK(missing == NULL);
}

static void inspection(void) {
    const primop_builtin *alias = vm_builtin("sum2");
    const primop_overload *add = alias->overloads[0];
    TEXT(alias->dialect, "shared");
    TEXT(add->signature, "add(a: int, b: int) -> int");
    TEXT(add->doc, "Adds two integers.");
    TEXT(add->category, "numbers");
    TEXT(add->params[0]->doc, "The first term.");
    CHECK(add->is_pure && !add->owner && !add->deprecated && add->returns_kind == PRIMOP_INT);
    CHECK(add->param_count == 2 && add->min_args == 2 && add->params[1]->kind == PRIMOP_INT);

    const primop_overload *label = vm_builtin("label")->overloads[0];
    CHECK(label->params[0]->kind == PRIMOP_NONE && label->params[2]->is_named);
    TEXT(label->params[2]->default_text, "1");
    const primop_overload *total = vm_builtin("total")->overloads[0];
    CHECK(total->params[0]->is_rest && total->max_args == SIZE_MAX);
    TEXT(vm_builtin("row_sums")->overloads[0]->params[0]->type_name, "list<list<int>>");
    CHECK(vm_builtin("describe")->overload_count == 6);

    const primop_overload *unit = vm_builtin("Vec2.unit")->overloads[0];
    TEXT(unit->owner, "Vec2");
    TEXT(unit->role, "static getter");
    const primop_overload *say = vm_builtin("say")->overloads[0];
    TEXT(say->effects, "output");
    TEXT(say->since, "2");
    TEXT(say->deprecated, "use `print`");
}

static value raise_error(const value *args) {
    (void)args;
    vm_raise("no");
    return primop_nil();
}

static void errors(void) {
    value out = primop_int(1);
    primop_error *error =
        primop_call(context, vm_builtin("divide"), VALUES(primop_int(1), primop_int(0)), &out);
    CHECK(out.kind == PRIMOP_NIL && error->position == 2);
    TEXT(error->kind, "value");
    TEXT(error->code, "E_DIV");
    TEXT(error->builtin, "divide");
    TEXT(error->parameter, "b");
    primop_error_free(error);

    error = primop_call(context, vm_builtin("invoke"), VALUES(vm_function(raise_error)), &out);
    TEXT(error->kind, "script");
    TEXT(error->code, "E_SCRIPT");
    primop_error_free(error);
    FAILS(primop_error_new(NULL, NULL), "a callback failed");
    FAILS(primop_error_new("a\xff", NULL), "a\xef\xbf\xbd");

    SUCCEEDS(primop_call(context, vm_builtin("bomb"), NULL, 0, &out));
    primop_value_free(&out);
    CHECK(out.kind == PRIMOP_NIL && out.owner == NULL);
}

static void null_pointers(void) {
    const primop_builtin *add = vm_builtin("add"), *found;
    value out, one = primop_int(1), list = vm_list(NULL, 0);
    const char *const no_name[] = {NULL};
    size_t len;
    bool flag;
    FAILS(primop_call(NULL, add, VALUES(one, one), &out), "`context` is NULL");
    FAILS(primop_call(context, NULL, VALUES(one, one), &out), "`builtin` is NULL");
    FAILS(primop_call(context, add, NULL, 2, &out), "`args` is NULL");
    FAILS(primop_call(context, add, VALUES(one, one), NULL), "`out` is NULL");
    FAILS(primop_call_named(context, add, VALUES(one, one), NULL, 1, &out), "`names` is NULL");
    FAILS(primop_call_named(context, add, VALUES(one, one), no_name, 1, &out), "is NULL");
    FAILS(primop_invoke(context, NULL, NULL, 0, &out), "`function` is NULL");
    FAILS(primop_builtin_at(NULL, 0, &found), "`registry` is NULL");
    FAILS(primop_lookup(registry, NULL, "add", &found), "`dialect` is NULL");
    FAILS(primop_lookup(registry, "shared", NULL, &found), "`name` is NULL");
    FAILS(primop_lookup_id(NULL, 1, &found), "`registry` is NULL");
    FAILS(primop_construct(registry, "shared", NULL, NULL, 0, &out), "`type_name` is NULL");
    FAILS(primop_context_new(NULL), "`out` is NULL");
    FAILS(primop_context_set_limit(NULL, "max_items", 1), "`context` is NULL");
    FAILS(primop_context_set_output(NULL, NULL, NULL), "`context` is NULL");
    FAILS(primop_value_copy(NULL, &out), "`value` is NULL");
    FAILS(primop_wrap(PRIMOP_LIST, NULL, NULL, &out), "`ops` is NULL");
    FAILS(primop_len(NULL, &len), "`collection` is NULL");
    FAILS(primop_get(&list, NULL, &out), "`key` is NULL");
    FAILS(primop_set(NULL, &one, &one), "`collection` is NULL");
    FAILS(primop_insert(&list, 0, NULL), "`value` is NULL");
    FAILS(primop_remove(&list, NULL), "`key` is NULL");
    FAILS(primop_keys(NULL, &out), "`map` is NULL");
    FAILS(primop_contents(NULL, &out), "`object` is NULL");
    FAILS(primop_type_name(NULL, &out), "`value` is NULL");
    FAILS(primop_format(NULL, &out), "`value` is NULL");
    FAILS(primop_equal(&one, NULL, &flag), "`b` is NULL");
    CHECK(primop_unwrap(NULL, NULL) == NULL);
    primop_value_free(NULL);
    primop_error_free(NULL);
    primop_context_free(NULL);
    primop_registry_free(NULL);
}

static void bad_values(void) {
    const primop_builtin *same = vm_builtin("same"), *found;
    value out, one = primop_int(1), bad = one, list = vm_list(VALUES(one));
    const char *const names[] = {"value", "value"};
    bad.kind = 99;
    FAILS(primop_call(context, same, &bad, 1, &out), "same: argument 1 (value): 99 is not a kind");
    bad.kind = PRIMOP_LIST;
    FAILS(primop_call(context, same, &bad, 1, &out), "`owner` is NULL");
    bad = list;
    bad.kind = PRIMOP_MAP;
    FAILS(primop_call(context, same, &bad, 1, &out), "not the kind that this value was made with");
    FAILS(primop_call(context, same, VALUES(primop_cstr("a\xff")), &out), "not UTF-8 at byte 1");
    FAILS(primop_call(context, same, VALUES(primop_str(NULL, 1)), &out), "`text.start` is NULL");
    FAILS(primop_call(context, same, VALUES(primop_str("", SIZE_MAX)), &out), "cannot have a size");
    FAILS(primop_call(context, same, &one, SIZE_MAX, &out), "`args` cannot have a size");
    FAILS(primop_call_named(context, same, &one, 1, names, 2, &out), "more names than arguments");
    FAILS(primop_lookup(registry, "shared", "\xff", &found), "`name` is not UTF-8");
    SHOWS(vm_call("same", VALUES(primop_str(NULL, 0))), "\"\"");

    value minus = primop_int(-1), text = primop_cstr("0");
    FAILS(primop_get(&list, &one, &out), "index 1 is outside the list");
    FAILS(primop_set(&list, &minus, &one), "index -1 is outside the list");
    FAILS(primop_insert(&list, SIZE_MAX, &one), "is outside the list");
    FAILS(primop_remove(&list, &text), "`key` must be int for a list, not str");
    FAILS(primop_get(&one, &one, &out), "must be list or map, not int");
    FAILS(primop_keys(&list, &out), "`map` must be map, not list");
    FAILS(primop_contents(&list, &out), "`object` must be object, not list");
    FAILS(primop_invoke(context, &list, NULL, 0, &out), "must be function, not list");
    FAILS(primop_collection_new(PRIMOP_INT, &out), "not a kind of collection");
    FAILS(primop_context_set_limit(context, "max_fun", 1), "no limit is named `max_fun`");
}

static primop_error *endless_len(void *data, size_t *out) {
    (void)data;
    *out = SIZE_MAX;
    return NULL;
}

static primop_error *lent_get(void *data, const value *key, value *out) {
    if (key->data.integer == 0) *out = primop_cstr(data);
    return NULL;
}

static void wrapped_values(void) {
    primop_ops ops = {.size = sizeof ops - 1, .len = endless_len, .get = lent_get};
    value list, opaque, out, one = primop_int(1);
    char lent[] = "lent";
    FAILS(primop_wrap(PRIMOP_LIST, lent, &ops, &list), "must be sizeof(primop_ops)");
    ops.size = sizeof ops;
    FAILS(primop_wrap(PRIMOP_STR, lent, &ops, &list), "cannot be wrapped");
    SUCCEEDS(primop_wrap(PRIMOP_LIST, lent, &ops, &list));
    SHOWS(vm_get(list, primop_int(0)), "\"lent\"");
    FAILS(primop_get(&list, &one, &out), "`get` gave nothing for index 1");
    FAILS(primop_call(context, vm_builtin("dequeue"), &list, 1, &out), "have no `remove`");
    FAILS(primop_call(context, vm_builtin("row_sums"), &list, 1, &out), "`max_items`");

    SUCCEEDS(primop_wrap(PRIMOP_OPAQUE, lent, &ops, &opaque));
    value pair = vm_call("pair", VALUES(list, opaque));
    value first = vm_get(pair, primop_int(0)), second = vm_get(pair, one);
    CHECK(first.kind == PRIMOP_LIST && primop_unwrap(&first, &ops) == lent);
    CHECK(second.kind == PRIMOP_OPAQUE && !primop_unwrap(&second, &list_ops));
    vm_call("exchange", &opaque, 1);
    out = vm_call("exchange", &one, 1);
    CHECK(primop_unwrap(&out, &ops) == lent);
    primop_value_free(&list);
    primop_value_free(&opaque);

    value own = vm_list(VALUES(one, one, one));
    vm_reads = 0;
    vm_call("enqueue", VALUES(own, one));
    CHECK(vm_reads == 0);
    SHOWS(own, "[1, 1, 1, 1]");
}

static value bump_by(const value *args) {
    return vm_call("add", VALUES(args[0], vm_call("bump", NULL, 0)));
}

static value free_the_context(const value *args) {
    (void)args;
    primop_context_free(context);
    return primop_int(5);
}

static void functions(void) {
    value adder = vm_call("adder", VALUES(primop_int(2)));
    SHOWS(vm_invoke(adder, VALUES(primop_int(1))), "3");
    SHOWS(vm_call("twice", VALUES(adder, primop_int(1))), "5");
    vm_call("exchange", VALUES(vm_function(bump_by)));
    value kept = vm_call("exchange", VALUES(primop_nil()));
    SHOWS(vm_invoke(kept, VALUES(primop_int(10))), "11");
    SHOWS(vm_call("bump", NULL, 0), "2");

    primop_context *doomed;
    value out;
    SUCCEEDS(primop_context_new(&doomed));
    SUCCEEDS(primop_call(doomed, vm_builtin("invoke"), VALUES(vm_function(free_the_context)), &out));
    CHECK(out.data.integer == 5);
}

static void capture(void *data, bool is_error, const char *text, size_t size) {
    char *end = (char *)data + strlen(data);
    snprintf(end, 16, "%s:%.*s ", is_error ? "err" : "out", (int)size, text);
}

static void contexts(void) {
    char written[64] = "";
    SUCCEEDS(primop_context_set_output(context, capture, written));
    vm_call("say", VALUES(primop_cstr("hi")));
    TEXT(written, "out:hi err:! ");
    SUCCEEDS(primop_context_set_output(context, NULL, NULL));

    primop_context *own;
    value out, rows = vm_list(VALUES(vm_list(NULL, 0)));
    SUCCEEDS(secret_context(&own));
    FAILS(primop_call(context, vm_builtin("secret"), NULL, 0, &out), "the context has no");
    SUCCEEDS(primop_call(own, vm_builtin("secret"), NULL, 0, &out));
    CHECK(out.data.integer == 7);
    SUCCEEDS(primop_context_set_limit(own, "max_depth", 1));
    FAILS(primop_call(own, vm_builtin("row_sums"), &rows, 1, &out), "`max_depth`");
    primop_context_free(own);
}

static void values(void) {
    value number = primop_int(3), text = vm_call("greet", VALUES(primop_cstr("Ann")));
    SUCCEEDS(primop_call(context, vm_builtin("half"), &number, 1, &number));
    CHECK(number.kind == PRIMOP_FLOAT && number.data.real == 1.5);
    CHECK(text.data.text.size == 10);
    TEXT(text.data.text.start, "hello, Ann");
    value price = vm_call("price", NULL, 0);
    CHECK(price.kind == PRIMOP_DECIMAL);
    SHOWS(vm_call("same", &price, 1), "1.50d");

    value map = vm_map(VALUES(text, number, number, text)), absent = vm_get(map, primop_nil());
    CHECK(absent.kind == PRIMOP_NONE);
    SHOWS(vm_keys(map), "[\"hello, Ann\", 1.5]");
    SUCCEEDS(primop_remove(&map, &text));
    SHOWS(map, "{1.5: \"hello, Ann\"}");

    bool are_equal;
    value a = vm_call("Account.open", NULL, 0), b = vm_call("Account.open", NULL, 0);
    value lists[] = {vm_list(&a, 1), vm_list(&a, 1)};
    CHECK(!primop_equal(&a, &b, &are_equal) && !are_equal);
    CHECK(!primop_equal(&lists[0], &lists[1], &are_equal) && are_equal);
    SHOWS(vm_contents(a), "nil");
}

int main(void) {
    void (*const tests[])(void) = {listing,        inspection, errors,   null_pointers, bad_values,
                                   wrapped_values, functions,  contexts, values};
    RUN(tests);
    return report();
}
