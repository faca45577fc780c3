//! The two C functions through which scripts reach Rust.

use super::frame::Frame;
use super::roots::{Form, Ref, Slot};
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

/// Stands for the index of a member where the main handler is meant.
const MAIN: usize = usize::MAX;

/// Up to this length, an argument that is a string is only its bytes. If it goes back into Lua, it is
/// copied.
const SHORT: usize = 128;

/// The Rust part of a Lua function.
pub(crate) trait Handler: Any {
    fn call<'f>(&'f self, frame: Frame<'f>, args: &[Value<'f>]) -> Result<Value<'f>>;

    /// What the script catches for an error or panic of the call.
    fn raise<'f>(&'f self, frame: Frame<'f>, error: Error) -> Raised<'f>;

    /// How many arguments it looks at. Any more are not read.
    fn most_args(&self) -> usize;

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

/// What the userdata of a function owns.
#[derive(Clone)]
pub(super) struct Bound {
    handlers: Rc<dyn Any>,
    /// Where those lie, which the function's own C function knows the type of.
    address: *const (),
}

/// Room for an argument's value, or for its slot.
type Room<T> = [MaybeUninit<T>; INLINE];

/// The arguments of a call, which it drops in place.
struct Arguments<'f> {
    values: *mut Value<'f>,
    /// How many there are up to the last that owns something.
    owning: usize,
}

impl Drop for Arguments<'_> {
    #[inline(always)]
    fn drop(&mut self) {
        for place in 0..self.owning {
            // SAFETY: it has been written, and is not used again.
            unsafe { self.values.add(place).drop_in_place() };
        }
    }
}

/// Each method needs a C function of the frame's VM to be running, with most of its 20 slots free.
impl<'f> Frame<'f> {
    /// Reads the values at some indices, calls the handler, and pushes its results.
    #[inline(always)]
    unsafe fn serve(
        mut self,
        handler: &'f impl Handler,
        base: c_int,
        count: usize,
    ) -> Result<c_int> {
        let mut slots: Room<Slot> = [const { MaybeUninit::uninit() }; INLINE];
        let slots = slots.as_mut_ptr();
        let (mut few, mut many): (Room<Value<'f>>, _) =
            ([const { MaybeUninit::uninit() }; INLINE], None);
        let values = if count <= INLINE { few.as_mut_ptr() } else { allocate(&mut many, count) };
        let (mut args, stack) = (Arguments { values: values.cast(), owning: 0 }, self.stack);
        // SAFETY: each place is written before it is read. The arguments stay on the stack until the
        // C function returns, and no value outlasts this function, so they can be borrowed.
        unsafe {
            for place in 0..count {
                let (index, value) = (base + place as c_int + 1, args.values.add(place));
                std::hint::assert_unchecked(index > 0);
                match stack.see(index) {
                    Seen::Int(int) => value.write(Value::Int(int)),
                    Seen::Float(float) => value.write(Value::Float(float)),
                    Seen::Bool(truth) => value.write(Value::Bool(truth)),
                    Seen::Nil => value.write(Value::Nil),
                    Seen::String(bytes) if bytes.len() <= SHORT => {
                        value.write(Value::string(bytes, handler.wants_bytes(place)));
                    }
                    seen => {
                        let wants_bytes =
                            matches!(seen, Seen::String(_)) && handler.wants_bytes(place);
                        let slot = (place < INLINE).then(|| &mut *slots.add(place));
                        value.write(match self.read_listed(index) {
                            Some(object) => object,
                            None => self.read_other(index, wants_bytes, slot)?,
                        });
                        args.owning = place + 1;
                    }
                }
            }
            let args = slice::from_raw_parts(args.values, count);
            let result = handler.call(Self::new(self.vm, stack), args);
            match result {
                Ok(Value::Int(value)) => stack.push_int(value),
                Ok(Value::Float(value)) => stack.push_float(value),
                Ok(Value::Bool(value)) => stack.push_bool(value),
                Ok(Value::Nil) => stack.push_nil(),
                Ok(ref other) => return self.push_results(other),
                Err(error) => return Err(error),
            }
            mem::forget(result);
            Ok(1)
        }
    }

    #[inline(never)]
    unsafe fn push_results(&mut self, result: &Value<'f>) -> Result<c_int> {
        let Value::Several(results) = result else {
            // SAFETY: there is room.
            return unsafe { self.push_within_room(result, Use::Last) }.map(|()| 1);
        };
        results.iter().try_for_each(|result| self.push(result, Use::Last))?;
        Ok(results.len() as c_int)
    }

    /// Pushes what is to be raised. Any results that have been pushed have left a step's room.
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
}

#[cold]
fn allocate<T>(place: &mut Option<Box<[MaybeUninit<T>]>>, count: usize) -> *mut MaybeUninit<T> {
    place.insert(Box::new_uninit_slice(count)).as_mut_ptr()
}

impl<'f> Frame<'f> {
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
        let handlers = Rc::new(handlers);
        let bound = Bound { address: Rc::as_ptr(&handlers).cast(), handlers };
        // SAFETY: the step owns nothing, and gives each C function the upvalues that it reads.
        unsafe {
            self.make(Form::Function, |stack| {
                let place = vm
                    .push_owner(stack, vm.owners.for_functions, || Owned::Function(bound.clone()));
                ffi::lua_pushlightuserdata(stack.thread, place.cast());
                ffi::lua_insert(stack.thread, -2);
                match table {
                    None => ffi::lua_pushcclosure(stack.thread, on_call::<H>, 2),
                    Some(table) => {
                        vm.push(stack, table, Use::Again);
                        ffi::lua_pushcclosure(stack.thread, on_key::<H>, 3);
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
// any point where Lua may raise. The first upvalue points into the second, which owns
// `Handlers<H>`.

unsafe extern "C-unwind" fn on_call<H: Handler>(thread: Thread) -> c_int {
    // SAFETY: see above.
    unsafe { enter::<H>(Stack::of(thread), MAIN) }
}

#[allow(unreachable_code, reason = "on Luau `luaL_error` gives `!`")]
unsafe extern "C-unwind" fn on_key<H: Handler>(thread: Thread) -> c_int {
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
            Seen::Int(index) => index as usize,
            Seen::Float(index) => index as usize,
            _ => MAIN,
        };
        stack.pop();
        if count == 2 && is_loading(thread) {
            // The loader then leaves the path to be read each time.
            let message = c"only a script can read this while the collector is stopped";
            return ffi::luaL_error(thread, message.as_ptr());
        }
        match (member, count) {
            (MAIN, _) => {}
            (_, 2) => stack.pop(),
            _ => stack.replace(2),
        }
        enter::<H>(stack, member)
    }
}

/// Ends a C function with its handler's results, or by raising its error.
#[inline(always)]
unsafe fn enter<H: Handler>(stack: Stack, member: usize) -> c_int {
    // SAFETY: see above.
    unsafe {
        let results = run::<H>(stack.thread, stack.first_upvalue().cast(), member, stack.top());
        if results == FAILED { ffi::lua_error(stack.thread) } else { results }
    }
}

/// Runs a handler on the top `count` values, and pushes its results or else its error.
#[inline(never)]
unsafe fn run<H: Handler>(
    thread: Thread,
    place: *const Owned,
    member: usize,
    count: c_int,
) -> c_int {
    // SAFETY: see above. Lua is running, so the VM is locked. A handler takes a frame of any lifetime,
    // so no value leaves it. The new reference outlasts a finalizer that empties the place.
    unsafe {
        let Owned::Function(bound) = &*place else { return refuse_finalized(thread) };
        let own = bound.address.cast::<Handlers<H>>();
        let Handlers { vm, main, members } = &*own;
        let (vm, handler) = (&**vm, members.get(member).unwrap_or(main));
        match vm.mluas_thread() {
            Some(mluas) if mluas == thread || can_stay_apart(handler, thread) => {}
            Some(_) => return run_as_mluas_function::<H>(thread, place, member, count),
            None => return refuse_finalized(thread),
        }
        Rc::increment_strong_count(own);
        let (own, stack) = (Rc::from_raw(own), Stack::of(thread));
        let outcome = catch_panic(
            #[inline(always)]
            || {
                let (base, count) = (stack.top() - count, handler.most_args().min(count as usize));
                let results = Frame::new(vm, stack).serve(handler, base, count)?;
                Frame::new(vm, stack).finish().map(|()| results)
            },
        );
        let results = outcome.unwrap_or_else(|error| Frame::new(vm, stack).fail(handler, error));
        if Rc::strong_count(&own) == 1 {
            drop_last(own);
        }
        results
    }
}

#[cold]
unsafe fn refuse_finalized(thread: Thread) -> c_int {
    // SAFETY: see above.
    unsafe { ffi::lua_pushstring(thread, c"this function has been finalized".as_ptr()) };
    FAILED
}

/// Whether mlua need not learn of `thread`, which has neither a hook nor a sandbox to escape from.
#[inline(never)]
unsafe fn can_stay_apart(handler: &impl Handler, thread: Thread) -> bool {
    // SAFETY: the thread is running.
    !IS_LUAU && handler.is_self_contained() && unsafe { hook_of(thread) }.is_none()
}

#[cold]
fn drop_last(handlers: Rc<dyn Any>) {
    contain(|| drop(handlers));
}

/// Makes `thread` the one that mlua uses meanwhile, as it is for mlua's own functions. So what a
/// builtin runs through mlua is under its caller's hook, and in its caller's sandbox.
#[inline(never)]
unsafe fn run_as_mluas_function<H: Handler>(
    thread: Thread,
    place: *const Owned,
    member: usize,
    count: c_int,
) -> c_int {
    let mut results = 0;
    // SAFETY: see above. mlua leaves the arguments on top, and pushes one result after ours.
    unsafe {
        Lua::entrypoint1(thread, |_| {
            results = run::<H>(thread, place, member, count);
            Ok(true)
        });
        ffi::lua_pop(thread, 1);
    }
    results
}
