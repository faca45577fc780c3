//! The two C functions through which scripts reach Rust.

use super::check::IS_LUA54;
use super::frame::Frame;
use super::roots::{Form, Ref, Slot};
use super::stack::{Seen, Stack, unlikely};
use super::userdata::{Owned, contain};
use super::value::{Use, Value};
use super::version::{IS_LUAU, Thread, hook_of, is_loading};
use super::vm::Vm;
use mlua::{Lua, ffi};
use primop::embed::catch_panic;
use primop::{Error, Result, Shared};
use std::any::Any;
use std::ffi::c_int;
use std::mem::{self, ManuallyDrop, MaybeUninit};
use std::rc::Rc;
use std::{ptr, slice};

/// How many arguments fit without an allocation.
const INLINE: usize = 16;

/// Stands for a count of results when the error is on top instead.
const FAILED: c_int = -1;

/// Up to this length, an argument that is a string is only its bytes. If it goes back into Lua, it is
/// copied.
const SHORT: usize = 128;

/// The Rust part of a Lua function.
pub(crate) trait Handler: Any {
    fn call<'f>(&'f self, frame: Frame<'f>, args: &[Value<'f>]) -> Result<Value<'f>>;

    /// What the script catches for an error or panic of the call.
    fn raise<'f>(&'f self, frame: Frame<'f>, error: Error) -> Raised<'f>;

    /// Runs after a call that has succeeded, once its values are dropped.
    fn finish(&self);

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
    unsafe fn serve(self, handler: &'f impl Handler, base: c_int, count: usize) -> Result<c_int> {
        let mut slots: Room<Slot> = [const { MaybeUninit::uninit() }; INLINE];
        let slots = slots.as_mut_ptr();
        let (mut few, mut many): (Room<Value<'f>>, _) =
            ([const { MaybeUninit::uninit() }; INLINE], None);
        let values = if count <= INLINE { few.as_mut_ptr() } else { allocate(&mut many, count) };
        let mut args = Arguments { values: values.cast(), owning: 0 };
        let Self { vm, stack, .. } = self;
        // SAFETY: each place is written before it is read. The arguments stay on the stack until the
        // C function returns, and no value outlasts this function, so they can be borrowed.
        unsafe {
            // Lending only copies keeps the frame itself in registers.
            let frame = || Self::new(vm, stack);
            for place in 0..count {
                let (index, value) = (base + place as c_int + 1, args.values.add(place));
                let slot = || (place < INLINE).then(|| &mut *slots.add(place));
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
                        if let Some(object) = self.read_listed(index) {
                            value.write(object);
                            args.owning = place + 1;
                        } else if let Some(borrowed) = self.borrow_at_once(index, seen, slot()) {
                            // Its slot is not of the table, so there is nothing to give back.
                            value.write(borrowed.into());
                        } else {
                            unlikely();
                            let wants_bytes =
                                matches!(seen, Seen::String(_)) && handler.wants_bytes(place);
                            value.write(frame().read_other(index, wants_bytes, slot())?);
                            args.owning = place + 1;
                        }
                    }
                }
            }
            let mut result = handler.call(frame(), slice::from_raw_parts(args.values, count));
            match result {
                Ok(Value::Int(value)) => stack.push_int(value),
                Ok(Value::Float(value)) => stack.push_float(value),
                Ok(Value::Bool(value)) => stack.push_bool(value),
                Ok(Value::Nil | Value::Null) => stack.push_nil(),
                Ok(Value::Ref(ref mut value)) => ManuallyDrop::take(value).push(stack),
                Ok(Value::Several(ref all)) => {
                    return frame().push_results(all).map(|()| all.len() as c_int);
                }
                Ok(ref other) => return frame().push_new(other, Use::Last).map(|()| 1),
                Err(error) => return Err(error),
            }
            // It owned nothing, or that has been taken.
            mem::forget(result);
            Ok(1)
        }
    }

    #[inline(never)]
    fn push_results(&mut self, results: &[Value<'f>]) -> Result<()> {
        self.make_room(results.len())?;
        for result in results {
            // SAFETY: there is room for all of them, and a step's above.
            unsafe { self.push_within_room(result, Use::Last) }?;
        }
        Ok(())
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
        let [on_call, on_key]: [ffi::lua_CFunction; 2] = match self.stack.is_in_place {
            true => [on_call::<H, IS_LUA54>, on_key::<H, IS_LUA54>],
            false => [on_call::<H, false>, on_key::<H, false>],
        };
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
// any point where Lua may raise. The first upvalue points into the second, which owns
// `Handlers<H>`. `IN_PLACE` is true only if the check has passed; as a constant, it spares each step
// a test.

unsafe extern "C-unwind" fn on_call<H: Handler, const IN_PLACE: bool>(thread: Thread) -> c_int {
    // SAFETY: see above.
    unsafe { enter::<H>(Stack { thread, is_in_place: IN_PLACE }, || None) }
}

#[allow(unreachable_code, reason = "on Luau `luaL_error` gives `!`")]
unsafe extern "C-unwind" fn on_key<H: Handler, const IN_PLACE: bool>(thread: Thread) -> c_int {
    // SAFETY: see above. The third upvalue is a table, and a raw read never raises.
    unsafe {
        let stack = Stack { thread, is_in_place: IN_PLACE };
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
        enter::<H>(stack, || member)
    }
}

/// Ends a C function with its handler's results, or by raising its error.
///
/// This and `run` take closures so that each caller has an instance of its own. The compiler inlines
/// the catching of panics only then, and without that the caller's constants are lost.
#[inline(always)]
unsafe fn enter<H: Handler>(stack: Stack, member: impl FnOnce() -> Option<usize>) -> c_int {
    let member = member();
    // SAFETY: see above. Nothing runs a finalizer before `run` has its own reference.
    unsafe {
        let (thread, place) = (stack.thread, stack.first_upvalue().cast::<Owned>());
        let results = match Target::<H>::at(place, member) {
            Some((it, mluas)) if mluas == thread || can_stay_apart(&*it.handler, thread) => {
                run(stack, it, || 0)
            }
            Some(_) => run_as_mluas_function::<H>(thread, place, member),
            None => refuse_finalized(thread),
        };
        if results == FAILED { ffi::lua_error(thread) } else { results }
    }
}

/// The handler that a call is for, and the contents of the `Rc` that has it.
struct Target<H> {
    handler: *const H,
    owner: *const Handlers<H>,
}

impl<H> Target<H> {
    /// Gives mlua's thread too. There is none once the function, or mlua's data, has been finalized.
    ///
    /// # Safety
    ///
    /// The place must be that of a function of `H`. The result is good until a finalizer runs.
    #[inline(always)]
    unsafe fn at(place: *const Owned, member: Option<usize>) -> Option<(Self, Thread)> {
        // SAFETY: a place that is still filled keeps its handlers alive.
        unsafe {
            let Owned::Function(bound) = &*place else { return None };
            let owner = bound.address.cast::<Handlers<H>>();
            let Handlers { vm, main, members } = &*owner;
            let handler = member.and_then(|index| members.get(index)).unwrap_or(main);
            Some((Self { owner, handler }, vm.mluas_thread()?))
        }
    }
}

/// Runs a handler on the values above `base`, and pushes its results or else its error.
#[inline(always)]
unsafe fn run<H: Handler>(stack: Stack, target: Target<H>, base: impl FnOnce() -> c_int) -> c_int {
    // SAFETY: see above. Lua is running, so the VM is locked. A handler takes a frame of any lifetime,
    // so no value leaves it. The new reference outlasts a finalizer that empties the place.
    unsafe {
        Rc::increment_strong_count(target.owner);
        let (own, handler) = (Rc::from_raw(target.owner), &*target.handler);
        let vm = &*(*target.owner).vm;
        let outcome = catch_panic(
            #[inline(always)]
            || {
                let base = base();
                let count = handler.most_args().min((stack.top() - base) as u32 as usize);
                let results = Frame::new(vm, stack).serve(handler, base, count)?;
                handler.finish();
                Frame::new(vm, stack).finish().map(|()| results)
            },
        );
        let results = match outcome {
            Ok(results) => results,
            Err(error) => Frame::new(vm, stack).fail(handler, error),
        };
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
#[cold]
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
    member: Option<usize>,
) -> c_int {
    let (stack, mut results) = (Stack::of(thread), 0);
    // SAFETY: see above. mlua leaves the arguments on top, and pushes one result after ours. It may
    // run a finalizer first, so the handler is looked up afterwards.
    unsafe {
        let count = stack.top();
        Lua::entrypoint1(thread, |_| {
            results = match Target::<H>::at(place, member) {
                Some((target, _)) => run(stack, target, || stack.top() - count),
                None => refuse_finalized(thread),
            };
            Ok(true)
        });
        ffi::lua_pop(thread, 1);
    }
    results
}
