// A small VM for the tests, with lists, maps and functions of its own.
//
// Once an operation fails, the rest do nothing until the error is taken. Every value that they
// return lives until vm_stop.
#include "primop.h"

typedef primop_value value;
typedef value vm_body(const value *args);

#define COUNT(...) (sizeof((value[]){primop_nil(), __VA_ARGS__}) / sizeof(value) - 1)
// Passes any number of values as an array and its length.
#define VALUES(...) (value[]){primop_nil(), __VA_ARGS__} + 1, COUNT(__VA_ARGS__)

extern primop_registry *registry;
extern primop_context *context;
extern const primop_ops list_ops;
// How many of the VM's lists, maps and functions exist, and how many items were read.
extern size_t vm_live, vm_reads;

// With `has_own_collections` false, vm_list and vm_map make primop's.
void vm_start(bool has_own_collections);
void vm_stop(void);
primop_error *vm_take_error(void);
void vm_raise(const char *message);
// Calls the builtin `caught` if there is an error.
void vm_catch(void);

value vm_list(const value *items, size_t count);
value vm_map(const value *keys_and_values, size_t count);
value vm_function(vm_body *body);

const primop_builtin *vm_builtin(const char *name);
value vm_call(const char *name, const value *args, size_t count);
value vm_call_named(const char *name, const value *args, size_t count, const char *const *names,
                    size_t name_count);
value vm_member(const char *name, const value *args, size_t count);
value vm_construct(const char *type, const value *args, size_t count);
value vm_invoke(value function, const value *args, size_t count);
value vm_contents(value object);
value vm_format(value any);
value vm_display(value any);
// The iterator of an object that has one.
value vm_iterate(value object);
bool vm_next(value iterator, value *item);
value vm_keys(value map);
value vm_get(value collection, value key);
void vm_push(value list, value item);
void vm_pop(value list);
