//! Functions that cross: callbacks, Lua functions that Rust keeps, and Rust functions in Lua.

use super::State;
use super::entry::{c_functions, enter, upvalue};
use super::frame::{Frame, SCRATCH};
use super::object;
use super::shared::Shared;
use super::word::{Word, push_anchored};
use mlua::ffi;
use primop::embed::{from_host, to_host};
use primop::{Context, Error, ErrorKind, Function, Host, Object, Result, Value};
use std::cell::Cell;
use std::ffi::c_int;
use std::rc::{Rc, Weak};

/// The stack that a callback is sure of. The VM and the deepest walk through a value must fit.
const CALLBACK_STACK: usize = if cfg!(debug_assertions) { 2 << 20 } else { 512 << 10 };

/// A Rust function in a userdata, so that the collector drops it.
#[derive(Object)]
struct RustFunction(Function);

/// A Lua function in an anchor.
struct Kept {
    shared: Weak<Shared>,
    slot: c_int,
    identity: Cell<usize>,
}

impl Drop for Kept {
    fn drop(&mut self) {
        // There may be no stack to use here, so the function stays until its anchor is reused.
        if let Some(shared) = self.shared.upgrade() {
            shared.kept_functions.borrow_mut().remove(&self.identity.get());
            shared.free_anchors.borrow_mut().push(self.slot);
        }
    }
}

impl Kept {
    fn call(&self, context: &mut Context, args: &[Value]) -> Result<Value> {
        let open = self.shared.upgrade().and_then(|it| Some((it.lua.try_upgrade()?, it)));
        let closed =
            || Error::new(ErrorKind::State, "the Lua that this function is from is closed");
        let (lua, shared) = open.ok_or_else(closed)?;
        let call = |frame: &mut Frame<'_>| {
            let function = shared.lend(context, || frame.load_anchored(self.slot))?;
            let args = args.iter().map(|arg| to_host(frame, context, arg));
            let args = args.collect::<Result<Vec<_>>>()?;
            let result = frame.call(&function, context, &args)?;
            from_host(frame, context, &result)
        };
        Frame::open(&lua, &shared, &mlua::Nil, call).map(|(result, _)| result)
    }
}

fn identity(function: &Function) -> usize {
    Value::from(function.clone()).identity().unwrap_or_default()
}

c_functions! {
    /// With the `Shared` and a `RustFunction` as its upvalues.
    fn call_rust_function(state) {
        enter(state, &*upvalue(state), None, |frame, context, args| {
            let storage = object::storage(state, ffi::lua_upvalueindex(2));
            let finalized = || Error::new(ErrorKind::State, "this function has been finalized");
            let object = storage.and_then(|it| (*it).clone()).ok_or_else(finalized)?;
            let args = (args.iter().zip(1..))
                .map(|(arg, at)| from_host(frame, context, arg).map_err(|error| error.at(at)));
            let args = args.collect::<Result<Vec<_>>>()?;
            let result = object.borrow::<RustFunction>()?.0.call(context, &args)?;
            to_host(frame, context, &result)
        })
    }
}

impl<'a> Frame<'a> {
    /// Calls a function and takes its first result. It cannot yield, since Rust cannot resume.
    pub(super) fn call(
        &mut self,
        function: &Word<'a>,
        context: &mut Context,
        args: &[Word<'a>],
    ) -> Result<Word<'a>> {
        let shared = self.shared;
        let call = || {
            let count = self.make_room_for(args.len())?;
            // SAFETY: there is room, the words are this frame's, and the call is protected.
            unsafe {
                function.push(self.state);
                args.iter().for_each(|arg| arg.push(self.state));
                match ffi::lua_pcall(self.state, count, 1, 0) {
                    ffi::LUA_OK => self.adopt(),
                    _ => Err(self.take_error()),
                }
            }
        };
        // No Lua error leaves the protected call, so none jumps between the two stacks.
        shared.lend(context, || stacker::maybe_grow(CALLBACK_STACK, 2 * CALLBACK_STACK, call))
    }

    fn make_room_for(&mut self, args: usize) -> Result<c_int> {
        let slots = args.saturating_add(2);
        let too_many =
            || Error::value(format_args!("Lua's stack has no room for {args} arguments"));
        let wanted = c_int::try_from(slots).map_err(|_| too_many())?;
        // SAFETY: Lua 5.1 raises if it cannot grow the stack, so that is first done protected.
        let has_room = slots <= SCRATCH
            || unsafe {
                self.change(|_| {}, |state| _ = ffi::lua_checkstack(state, wanted))?;
                ffi::lua_checkstack(self.state, wanted) != 0
            };
        has_room.then_some(wanted - 2).ok_or_else(too_many)
    }

    fn load_anchored(&mut self, slot: c_int) -> Result<Word<'a>> {
        // SAFETY: it leaves one value.
        unsafe {
            push_anchored(self.state, self.shared, slot);
            self.adopt()
        }
    }

    /// Makes a Lua function outlive this call.
    pub(super) fn keep_function(&mut self, function: &Word<'a>) -> Result<Function> {
        self.reserve_anchors(1)?;
        // SAFETY: an anchor is reserved, and the stack is put back.
        let slot = unsafe {
            function.push(self.state);
            let slot = self.fill_anchor(ffi::lua_gettop(self.state));
            ffi::lua_pop(self.state, 1);
            slot
        };
        let kept = Rc::new(Kept { shared: self.shared.this.clone(), slot, identity: Cell::new(0) });
        let held = Rc::clone(&kept);
        let function = Function::new(move |context, args| held.call(context, args));
        kept.identity.set(identity(&function));
        self.shared.kept_functions.borrow_mut().insert(kept.identity.get(), slot);
        Ok(function)
    }

    /// The Lua function that `function` came from, or else a new one that calls it.
    pub(super) fn make_function(&mut self, function: &Function) -> Result<Word<'a>> {
        let original = self.shared.kept_functions.borrow().get(&identity(function)).copied();
        if let Some(slot) = original {
            return self.load_anchored(slot);
        }
        let object = self.make_object(Object::new(RustFunction(function.clone())))?;
        let shared = self.shared.address().0;
        // SAFETY: the body owns nothing, and gives the C function the upvalues that it expects.
        unsafe {
            let make = |state| {
                ffi::lua_pushlightuserdata(state, shared);
                ffi::lua_pushvalue(state, 1);
                ffi::lua_pushcclosure(state, call_rust_function, 2);
            };
            self.protect(|state| object.push(state), make)?;
            self.adopt()
        }
    }
}
