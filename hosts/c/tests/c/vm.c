#include "vm.h"

#include <stdio.h>
#include <stdlib.h>

PRIMOP_DECLARE_REGISTRY(test_registry);

primop_registry *registry;
primop_context *context;
size_t vm_live, vm_reads;

typedef struct array {
    value *items;
    size_t len;
} array;

// A list uses `values` alone.
typedef struct cell {
    array keys, values;
    vm_body *body;
} cell;

static array pool;
static primop_error *pending;
static bool uses_own;

#define TRY(operation) (pending = pending ? pending : (operation))

static void array_insert(array *self, size_t index, value item) {
    self->items = realloc(self->items, (self->len + 1) * sizeof(value));
    if (!self->items) abort();
    memmove(self->items + index + 1, self->items + index, (self->len++ - index) * sizeof(value));
    self->items[index] = item;
}

static primop_error *array_insert_copy(array *self, size_t index, const value *item) {
    value copy;
    primop_error *error = primop_value_copy(item, &copy);
    if (!error) array_insert(self, index, copy);
    return error;
}

static void array_remove(array *self, size_t index) {
    primop_value_free(&self->items[index]);
    memmove(self->items + index, self->items + index + 1, (--self->len - index) * sizeof(value));
}

static void array_clear(array *self) {
    while (self->len > 0) array_remove(self, self->len - 1);
    free(self->items);
    self->items = NULL;
}

static value pooled(value made) {
    array_insert(&pool, pool.len, made);
    return made;
}

static void cell_release(void *data) {
    cell *self = data;
    array_clear(&self->keys);
    array_clear(&self->values);
    free(self);
    vm_live--;
}

static primop_error *cell_len(void *data, size_t *out) {
    *out = ((cell *)data)->values.len;
    return NULL;
}

static primop_error *list_get(void *data, const value *key, value *out) {
    vm_reads++;
    return primop_value_copy(&((cell *)data)->values.items[key->data.integer], out);
}

static primop_error *list_insert(void *data, size_t index, const value *item) {
    return array_insert_copy(&((cell *)data)->values, index, item);
}

static primop_error *list_remove(void *data, const value *key) {
    array_remove(&((cell *)data)->values, (size_t)key->data.integer);
    return NULL;
}

static primop_error *list_set(void *data, const value *key, const value *item) {
    list_remove(data, key);
    return list_insert(data, (size_t)key->data.integer, item);
}

// The index of a key, or else the length.
static size_t map_find(const cell *self, const value *key) {
    size_t index = 0;
    for (bool is_equal = false; index < self->keys.len; index++) {
        primop_error_free(primop_equal(&self->keys.items[index], key, &is_equal));
        if (is_equal) break;
    }
    return index;
}

static primop_error *map_get(void *data, const value *key, value *out) {
    cell *self = data;
    size_t index = map_find(self, key);
    return index < self->keys.len ? primop_value_copy(&self->values.items[index], out) : NULL;
}

static primop_error *map_remove(void *data, const value *key) {
    cell *self = data;
    size_t index = map_find(self, key);
    array_remove(&self->keys, index);
    array_remove(&self->values, index);
    return NULL;
}

static primop_error *map_set(void *data, const value *key, const value *item) {
    cell *self = data;
    size_t index = map_find(self, key);
    if (index < self->keys.len) map_remove(self, key);
    primop_error *error = array_insert_copy(&self->keys, index, key);
    return error ? error : array_insert_copy(&self->values, index, item);
}

static primop_error *map_keys(void *data, value *out) {
    cell *self = data;
    value keys = vm_list(self->keys.items, self->keys.len);
    return primop_value_copy(&keys, out);
}

static primop_error *function_call(void *data, primop_context *given, const value *args,
                                   size_t count, value *out) {
    primop_context *outer = context;
    (void)count;
    context = given;
    value result = ((cell *)data)->body(args);
    context = outer;
    TRY(primop_value_copy(&result, out));
    return vm_take_error();
}

const primop_ops list_ops = {.size = sizeof(primop_ops),
                             .release = cell_release,
                             .len = cell_len,
                             .get = list_get,
                             .set = list_set,
                             .insert = list_insert,
                             .remove = list_remove};
static const primop_ops map_ops = {.size = sizeof(primop_ops),
                                   .release = cell_release,
                                   .len = cell_len,
                                   .get = map_get,
                                   .set = map_set,
                                   .remove = map_remove,
                                   .keys = map_keys};
static const primop_ops function_ops = {
    .size = sizeof(primop_ops), .release = cell_release, .call = function_call};

static value make(uint32_t kind, const primop_ops *ops, vm_body *body) {
    value made;
    if (!uses_own && !body) {
        if (primop_collection_new(kind, &made)) abort();
        return pooled(made);
    }
    cell *self = calloc(1, sizeof(cell));
    if (!self || primop_wrap(kind, self, ops, &made)) abort();
    self->body = body;
    vm_live++;
    return pooled(made);
}

void vm_start(bool has_own_collections) {
    uses_own = has_own_collections;
    if (!registry) TRY(test_registry(&registry));
    TRY(primop_context_new(&context));
}

void vm_stop(void) {
    array_clear(&pool);
    primop_context_free(context);
    primop_error_free(vm_take_error());
}

primop_error *vm_take_error(void) {
    primop_error *error = pending;
    pending = NULL;
    return error;
}

void vm_raise(const char *message) { TRY(primop_error_new(message, "E_SCRIPT")); }

void vm_catch(void) {
    primop_error *error = vm_take_error();
    if (error) vm_call("caught", VALUES(primop_cstr(error->message)));
    primop_error_free(error);
}

value vm_list(const value *items, size_t count) {
    value list = make(PRIMOP_LIST, &list_ops, NULL);
    for (size_t i = 0; i < count; i++) TRY(primop_insert(&list, i, &items[i]));
    return list;
}

value vm_map(const value *keys_and_values, size_t count) {
    value map = make(PRIMOP_MAP, &map_ops, NULL);
    for (size_t i = 0; i < count; i += 2) {
        TRY(primop_set(&map, &keys_and_values[i], &keys_and_values[i + 1]));
    }
    return map;
}

value vm_function(vm_body *body) { return make(PRIMOP_FUNCTION, &function_ops, body); }

const primop_builtin *vm_builtin(const char *name) {
    const primop_builtin *builtin = NULL;
    TRY(primop_lookup(registry, "shared", name, &builtin));
    return builtin;
}

// Returns what an operation writes to `out`.
#define RETURN_OUT(operation) \
    value out = primop_nil(); \
    TRY(operation);           \
    return pooled(out)

value vm_call(const char *name, const value *args, size_t count) {
    const primop_builtin *builtin = vm_builtin(name);
    RETURN_OUT(primop_call(context, builtin, args, count, &out));
}

value vm_call_named(const char *name, const value *args, size_t count, const char *const *names,
                    size_t name_count) {
    const primop_builtin *builtin = vm_builtin(name);
    RETURN_OUT(primop_call_named(context, builtin, args, count, names, name_count, &out));
}

static value type_name(value any) { RETURN_OUT(primop_type_name(&any, &out)); }

value vm_member(const char *name, const value *args, size_t count) {
    char qualified[64];
    value owner = type_name(args[0]);
    snprintf(qualified, sizeof qualified, "%s.%s", pending ? "" : owner.data.text.start, name);
    return vm_call(qualified, args, count);
}

value vm_construct(const char *type, const value *args, size_t count) {
    RETURN_OUT(primop_construct(registry, "shared", type, args, count, &out));
}

value vm_invoke(value function, const value *args, size_t count) {
    RETURN_OUT(primop_invoke(context, &function, args, count, &out));
}

value vm_contents(value object) { RETURN_OUT(primop_contents(&object, &out)); }

value vm_format(value any) { RETURN_OUT(primop_format(&any, &out)); }

value vm_display(value any) { RETURN_OUT(primop_display(&any, &out)); }

value vm_iterate(value object) {
    const primop_builtin *builtin = NULL;
    value owner = type_name(object);
    TRY(primop_lookup_iter(registry, "shared", owner.data.text.start, &builtin));
    RETURN_OUT(primop_call(context, builtin, &object, 1, &out));
}

bool vm_next(value iterator, value *item) {
    *item = primop_nil();
    TRY(primop_next(context, &iterator, item));
    return !pending && pooled(*item).kind != PRIMOP_NONE;
}

value vm_keys(value map) { RETURN_OUT(primop_keys(&map, &out)); }

value vm_get(value collection, value key) { RETURN_OUT(primop_get(&collection, &key, &out)); }

void vm_push(value list, value item) {
    size_t len = 0;
    TRY(primop_len(&list, &len));
    TRY(primop_insert(&list, len, &item));
}

void vm_pop(value list) {
    size_t len = 0;
    TRY(primop_len(&list, &len));
    value last = primop_int((int64_t)len - 1);
    TRY(primop_remove(&list, &last));
}
