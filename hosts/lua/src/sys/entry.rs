//! The two C functions through which scripts reach Rust.

use super::frame::Frame;
use super::roots::{Form, Ref};
use super::stack::{Seen, Stack};
use super::userdata::{Owned, contain};
use super::value::{Use, Value};
use super::version::{IS_LUAU, Thread, hook_of, is_loading};
use super::vm::Vm;
use mlua::{Lua, ffi};
use primop::embed::catch_panic;
use primop::{Error, Result, Shared};
use std::any::Any;
use std::ffi::c_int;
use std::mem::{self, MaybeUninit};
use std::rc::Rc;
use std::{ptr, slice};

/// How many arguments fit without an allocation.
const INLINE: usize = 16;

/// Stands for a count of results when the error is on top instead.
const FAILED: c_int = -1;

/// The Rust part of a Lua function.
pub(crate) trait Handler: Any {
    fn call<'f>(&'f self, frame: Frame<'f>, args: &[Value<'f>]) -> Result<Value<'f>>;

    /// What the script catches for an error or panic of the call.
    fn raise<'f>(&'f self, frame: Frame<'f>, error: Error) -> Raised<'f>;

    /// Whether a string at this index is wanted as bytes, and need not be checked for UTF-8.
    fn wants_bytes(&self, index: usize) -> bool;

    /// Whether it has no way to reach the VM but its frame, and no use for mlua.
    fn is_self_contained(&self) -> bool;
}

pub(crate) enum Raised<'f> {
    Value(Value<'f>),
    /// It gets the position of the function that is this many calls up.
    Message(String, u8),
}

/// The handlers of one function. A key chooses among the `members`.
struct Handlers<H> {
    vm: Shared<Vm>,
    main: H,
    members: Vec<H>,
}

trait Callable: Any {
    fn is_self_contained(&self) -> bool;

    /// Runs a handler on the top `count` values, and pushes its results or else its error.
    ///
    /// # Safety
    ///
    /// A C function of its VM must be running on `thread`, with most of its 20 slots free.
    unsafe fn run(&self, thread: Thread, count: c_int, member: Option<usize>) -> c_int;
}

/// What the userdata of a function owns.
#[derive(Clone)]
pub(super) struct Bound {
    /// The handlers keep it alive.
    vm: *const Vm,
    handlers: Rc<dyn Callable>,
}

/// The arguments of a call, which it drops in place.
struct Arguments<'f> {
    values: *mut Value<'f>,
    /// How many there are up to the last that owns something.
    owning: usize,
}

impl Drop for Arguments<'_> {
    #[inline(always)]
    fn drop(&mut self) {
        // SAFETY: those have been written, and are not used again.
        (0..self.owning).for_each(|place| unsafe { self.values.add(place).drop_in_place() });
    }
}

impl<H: Handler> Callable for Handlers<H> {
    fn is_self_contained(&self) -> bool {
        self.members.is_empty() && self.main.is_self_contained()
    }

    unsafe fn run(&self, thread: Thread, count: c_int, member: Option<usize>) -> c_int {
        let handler = member.and_then(|index| self.members.get(index)).unwrap_or(&self.main);
        // SAFETY: Lua is running, so the VM is locked. A handler takes a frame of any lifetime, so no
        // value leaves it.
        unsafe {
            let frame = || Frame::new(&self.vm, Stack::of(thread));
            let outcome = catch_panic(
                #[inline(always)]
                || {
                    let results = frame().serve(handler, count as usize)?;
                    frame().finish().map(|()| results)
                },
            );
            outcome.unwrap_or_else(|error| frame().fail(handler, error))
        }
    }
}

impl<'f> Frame<'f> {
    /// Reads the arguments, calls the handler, and pushes its results.
    ///
    /// # Safety
    ///
    /// As for [`Callable::run`].
    #[inline(always)]
    unsafe fn serve(mut self, handler: &'f impl Handler, count: usize) -> Result<c_int> {
        let (mut few, mut many) = ([const { MaybeUninit::<Value<'f>>::uninit() }; INLINE], None);
        let values = match count {
            ..=INLINE => few.as_mut_ptr(),
            _ => many.insert(Box::new_uninit_slice(count)).as_mut_ptr(),
        };
        let (mut args, stack) = (Arguments { values: values.cast(), owning: 0 }, self.stack);
        // SAFETY: each place is written before it is read. The arguments stay on the stack until the
        // C function returns, so a short string can be borrowed from there.
        unsafe {
            let base = stack.top() - count as c_int;
            for place in 0..count {
                let (index, value) = (base + place as c_int + 1, args.values.add(place));
                std::hint::assert_unchecked(index > 0);
                let plain = match stack.see(index) {
                    Seen::String(bytes) => Value::short(bytes, handler.wants_bytes(place)),
                    seen => Value::scalar(seen),
                };
                if let Some(plain) = plain {
                    value.write(plain);
                    continue;
                }
                value.write(match self.read_listed(index) {
                    Some(object) => object,
                    None => self.read_other(index, handler.wants_bytes(place))?,
                });
                args.owning = place + 1;
            }
            let result = handler
                .call(Self::new(self.vm, stack), slice::from_raw_parts(args.values, count))?;
            match result {
                Value::Int(value) => stack.push_int(value),
                Value::Float(value) => stack.push_float(value),
                Value::Bool(value) => stack.push_bool(value),
                Value::Nil => stack.push_nil(),
                _ => return self.push_results(&result),
            }
            mem::forget(result);
            Ok(1)
        }
    }

    #[inline(never)]
    fn push_results(&mut self, result: &Value<'f>) -> Result<c_int> {
        let results = result.results();
        self.push_all(results, Use::Last).map(|()| results.len() as c_int)
    }

    /// Pushes what is to be raised.
    ///
    /// # Safety
    ///
    /// As for [`Callable::run`], but for any results that have been pushed with a step's room.
    #[cold]
    #[inline(never)]
    unsafe fn fail(mut self, handler: &'f impl Handler, error: Error) -> c_int {
        let (vm, stack) = (self.vm, self.stack);
        // SAFETY: there is room, and the step owns nothing. If it fails, its own error is raised.
        unsafe {
            // A dialect's wording and an error's source are users' code. If they panic, nil is raised.
            stack.push_nil();
            contain(|| match handler.raise(Self::new(vm, stack), error) {
                Raised::Value(value) => _ = self.push(&value, Use::Again),
                Raised::Message(message, level) => {
                    self.try_step(0, 1, &mut |stack| {
                        // The step is one more call.
                        ffi::luaL_where(stack.thread, c_int::from(level) + 1);
                        stack.push_bytes(message.as_bytes());
                        ffi::lua_concat(stack.thread, 2);
                    });
                }
            });
        }
        _ = self.finish();
        FAILED
    }

    /// Makes a Lua function. `vm` must be the frame's own.
    pub(crate) fn make_function(
        &mut self,
        vm: &Shared<Vm>,
        handler: impl Handler,
    ) -> Result<Value<'f>> {
        self.make_closure(Handlers { vm: vm.clone(), main: handler, members: Vec::new() }, None)
    }

    /// Makes an `__index` or `__newindex`, which looks its key up in a table that is its alone.
    ///
    /// For a function there, it gives that function. For a number, it runs that one of the `members`,
    /// on its arguments without the key. Otherwise it runs `main` on all of them.
    pub(crate) fn make_metamethod<H: Handler>(
        &mut self,
        vm: &Shared<Vm>,
        table: &Value<'f>,
        main: H,
        members: Vec<H>,
    ) -> Result<Value<'f>> {
        super::Table::of(table)?;
        self.make_closure(Handlers { vm: vm.clone(), main, members }, Some(table))
    }

    fn make_closure<H: Handler>(
        &mut self,
        handlers: Handlers<H>,
        table: Option<&Value<'f>>,
    ) -> Result<Value<'f>> {
        let vm = self.vm;
        assert!(ptr::eq(vm, &*handlers.vm), "a function belongs to the VM that makes it");
        let bound = Bound { vm, handlers: Rc::new(handlers) };
        // SAFETY: the step owns nothing, and gives each C function the upvalues that it reads.
        unsafe {
            self.make(Form::Function, |stack| {
                let place = vm
                    .push_owner(stack, vm.owners.for_functions, || Owned::Function(bound.clone()));
                ffi::lua_pushlightuserdata(stack.thread, place.cast());
                ffi::lua_insert(stack.thread, -2);
                match table {
                    None => ffi::lua_pushcclosure(stack.thread, on_call, 2),
                    Some(table) => {
                        vm.push(stack, table, Use::Again);
                        ffi::lua_pushcclosure(stack.thread, on_key, 3);
                    }
                }
            })
        }
    }
}

impl Ref<'_> {
    /// Gives `read` the handler, if this is a function that `make_function` made for an `H`.
    pub(crate) fn with_handler<H: Handler, R>(
        &self,
        read: impl FnOnce(&H) -> Option<R>,
    ) -> Option<R> {
        // SAFETY: these only read, and the handlers are cloned before a finalizer can run.
        let handlers: Rc<dyn Any> = self.inspect(|Frame { stack, vm, .. }| unsafe {
            let has_owner = ffi::lua_iscfunction(stack.thread, -1) != 0
                && !ffi::lua_getupvalue(stack.thread, -1, 2).is_null();
            match has_owner.then(|| vm.owners.owned(*stack, -1))?? {
                Owned::Function(bound) => Some(bound.handlers.clone()),
                _ => None,
            }
        })?;
        read(&handlers.downcast_ref::<Handlers<H>>()?.main)
    }
}

// The functions below are called by Lua, with their upvalues and 20 free slots. They own nothing at
// any point where Lua may raise. The first upvalue points into the second, which owns the handlers.

unsafe extern "C-unwind" fn on_call(thread: Thread) -> c_int {
    // SAFETY: see above.
    unsafe { enter(Stack::of(thread), None) }
}

unsafe extern "C-unwind" fn on_key(thread: Thread) -> c_int {
    // SAFETY: see above. The third upvalue is a table, and a raw read never raises.
    unsafe {
        let stack = Stack::of(thread);
        let count = stack.top();
        if count != 2 && count != 3 {
            return ffi::luaL_error(thread, c"this metamethod needs a key".as_ptr());
        }
        stack.push_copy(2);
        if ffi::lua_rawget(thread, ffi::lua_upvalueindex(3)) == ffi::LUA_TFUNCTION {
            return 1;
        }
        let member = match stack.see(-1) {
            Seen::Int(index) => Some(index as usize),
            Seen::Float(index) => Some(index as usize),
            _ => None,
        };
        stack.pop();
        if count == 2 && is_loading(thread) {
            // The loader then leaves the path to be read each time.
            let message = c"only a script can read this while the collector is stopped";
            return ffi::luaL_error(thread, message.as_ptr());
        }
        match (member, count) {
            (None, _) => {}
            (_, 2) => stack.pop(),
            _ => stack.replace(2),
        }
        enter(stack, member)
    }
}

/// Ends a C function with its handler's results, or by raising its error.
#[inline(always)]
unsafe fn enter(stack: Stack, member: Option<usize>) -> c_int {
    // SAFETY: see above. The place is read again after anything that may run a finalizer.
    unsafe {
        let (thread, place, count) = (stack.thread, stack.first_upvalue().cast(), stack.top());
        let bound = if let Owned::Function(bound) = &*place { Some(bound) } else { None };
        let results = match bound.and_then(|it| Some((it, (*it.vm).mluas_thread()?))) {
            None => return ffi::luaL_error(thread, c"this function has been finalized".as_ptr()),
            Some((bound, mluas)) if mluas == thread || can_stay_apart(bound, thread) => {
                run(place, thread, count, member)
            }
            Some(_) => run_as_mluas_function(place, thread, count, member),
        };
        if results == FAILED { ffi::lua_error(thread) } else { results }
    }
}

#[inline(always)]
unsafe fn run(place: *const Owned, thread: Thread, count: c_int, member: Option<usize>) -> c_int {
    // SAFETY: see above. The clone outlasts a finalizer that empties the place.
    unsafe {
        let Owned::Function(bound) = &*place else { return 0 };
        let handlers = bound.handlers.clone();
        let results = handlers.run(thread, count, member);
        if Rc::strong_count(&handlers) == 1 {
            drop_last(handlers);
        }
        results
    }
}

/// Whether mlua need not learn of `thread`, which has neither a hook nor a sandbox to escape from.
#[inline(never)]
unsafe fn can_stay_apart(bound: &Bound, thread: Thread) -> bool {
    // SAFETY: the thread is running.
    !IS_LUAU && bound.handlers.is_self_contained() && unsafe { hook_of(thread) }.is_none()
}

#[cold]
fn drop_last(handlers: Rc<dyn Callable>) {
    contain(|| drop(handlers));
}

/// Makes `thread` the one that mlua uses meanwhile, as it is for mlua's own functions. So what a
/// builtin runs through mlua is under its caller's hook, and in its caller's sandbox.
#[inline(never)]
unsafe fn run_as_mluas_function(
    place: *const Owned,
    thread: Thread,
    count: c_int,
    member: Option<usize>,
) -> c_int {
    let mut results = 0;
    // SAFETY: see above. mlua leaves the arguments on top, and pushes one result after ours.
    unsafe {
        Lua::entrypoint1(thread, |_| {
            results = run(place, thread, count, member);
            Ok(true)
        });
        ffi::lua_pop(thread, 1);
    }
    results
}
