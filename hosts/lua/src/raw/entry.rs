//! The C functions through which scripts reach Rust.

use super::frame::Frame;
use super::plain::Plain;
use super::shared::{Bound, Shared};
use super::word::Word;
use super::{State, object};
use mlua::{IntoLuaMulti, Lua, Table, ffi};
use primop::embed::Callee;
use primop::{Context, Error, ErrorKind, Result};
use std::any::Any;
use std::ffi::c_int;
use std::mem;
use std::panic::{AssertUnwindSafe, catch_unwind};

/// How many arguments fit without an allocation.
const INLINE: usize = 6;

/// Which of Lua's arguments a callee gets.
#[derive(Clone, Copy)]
pub(crate) enum Operands {
    All,
    /// Lua gives a unary operator its operand twice.
    First,
    /// Lua gives `__call` the called table first.
    AfterFirst,
    /// Lua turns `a > b` into `b < a`.
    Swapped,
    /// For `==`: objects of different classes are unequal without a call.
    OfOneClass,
}

/// Runs `body` on the arguments of a C function, and returns its result or raises its error.
///
/// # Safety
///
/// It must be the last thing that the C function does, with only the arguments on the stack, and
/// neither the caller nor `body` may own anything to drop.
pub(super) unsafe fn enter<'a>(
    state: State,
    shared: &'a Shared,
    callee: Option<&Callee>,
    body: impl Body<'a>,
) -> c_int {
    // SAFETY: as the caller promises.
    unsafe { guard(state, || (shared, callee), || call_in_frame(state, shared, body)) }
}

pub(super) trait Body<'a>:
    FnOnce(&mut Frame<'a>, &mut Context, &[Word<'a>]) -> Result<Word<'a>>
{
}

impl<'a, F: FnOnce(&mut Frame<'a>, &mut Context, &[Word<'a>]) -> Result<Word<'a>>> Body<'a> for F {}

/// Ends a C function: with the result that `call` pushes, or else by raising its error or panic.
#[inline(always)]
pub(super) unsafe fn guard<'a>(
    state: State,
    culprit: impl FnOnce() -> (&'a Shared, Option<&'a Callee>),
    call: impl FnOnce() -> Result<()>,
) -> c_int {
    let failure = match catch_unwind(AssertUnwindSafe(call)) {
        Ok(Ok(())) => return 1,
        Ok(Err(error)) => Ok(error),
        Err(payload) => Err(payload),
    };
    let (shared, callee) = culprit();
    // SAFETY: `push_failure` consumes the last thing that has a destructor.
    unsafe {
        push_failure(state, shared, callee, failure);
        ffi::lua_error(state)
    }
}

/// Runs `body` in a new frame on all values of the stack, and pushes its result.
#[inline(never)]
unsafe fn call_in_frame<'a>(state: State, shared: &'a Shared, body: impl Body<'a>) -> Result<()> {
    let mut context = shared.take_context()?;
    let mut few = [const { Word::Nil }; INLINE];
    // SAFETY: each index is on the stack, whose free slots are unused. The result is this frame's.
    unsafe {
        let count = ffi::lua_gettop(state);
        let many;
        let args = match few.get_mut(..count as usize) {
            Some(few) => {
                few.iter_mut().zip(1..).for_each(|(word, index)| *word = Word::read(state, index));
                &*few
            }
            None => {
                many = (1..count + 1).map(|index| Word::read(state, index)).collect::<Vec<_>>();
                &many
            }
        };
        body(&mut Frame::new(state, shared), context.get(), args)?.push(state);
    }
    Ok(())
}

#[inline(never)]
unsafe fn call_bound(state: State, bound: &Bound) -> Result<()> {
    // SAFETY: the stack holds just the arguments, and a `Shared` outlives its VM.
    unsafe {
        let shared = bound.shared.as_ref();
        if let Some(scalars) = &bound.scalars
            && scalars.call(state, shared.take_context()?.get())?
        {
            return Ok(());
        }
        call_in_frame(state, shared, |frame, context, args| bound.callee.call(frame, context, args))
    }
}

#[cold]
#[inline(never)]
unsafe fn push_failure(
    state: State,
    shared: &Shared,
    callee: Option<&Callee>,
    failure: Result<Error, Box<dyn Any + Send>>,
) {
    // SAFETY: no word is left, so the whole stack is free.
    let mut frame = unsafe {
        ffi::lua_settop(state, 0);
        // In case describing the failure panics in turn, there is something to raise.
        ffi::lua_pushnil(state);
        Frame::new(state, shared)
    };
    // A dialect's wording, an error's source and a panic's payload are all users' code.
    contain(|| {
        frame.push_error(&match (failure, callee) {
            (Ok(error), Some(callee)) => callee.raise(error),
            (Ok(error), None) => error,
            (Err(payload), Some(callee)) => callee.panicked(&*payload),
            (Err(_), None) => Error::new(ErrorKind::State, "a Rust function panicked"),
        });
    });
}

/// Runs code whose panic has nowhere to go. The panic hook has already reported it.
pub(super) fn contain(body: impl FnOnce()) {
    if let Err(payload) = catch_unwind(AssertUnwindSafe(body)) {
        _ = catch_unwind(AssertUnwindSafe(|| drop(payload))).map_err(mem::forget);
    }
}

/// Runs the `Bound` at an address on the values of the stack. See `enter`.
#[inline(always)]
pub(super) unsafe fn run(state: State, bound: *const Bound) -> c_int {
    // SAFETY: only `Shared::bind` makes these addresses, and they outlive the VM.
    unsafe {
        let bound = &*bound;
        guard(state, || bound.culprit(), || call_bound(state, bound))
    }
}

/// The address in the first upvalue.
#[inline(always)]
pub(super) unsafe fn upvalue<T>(state: State) -> *const T {
    // SAFETY: it only reads.
    unsafe { ffi::lua_touserdata(state, ffi::lua_upvalueindex(1)).cast() }
}

/// Defines C functions, which `closure` must give the upvalues that they read.
macro_rules! c_functions {
    ($($(#[$doc:meta])* $visibility:vis fn $name:ident($state:ident) $body:block)*) => {$(
        $(#[$doc])*
        $visibility unsafe extern "C-unwind" fn $name($state: State) -> c_int {
            // SAFETY: Lua calls it with its upvalues and 20 free slots, and it has nothing to drop.
            unsafe { $body }
        }
    )*};
}
pub(super) use c_functions;

c_functions! {
    fn call_all(state) {
        run(state, upvalue(state))
    }

    fn call_first(state) {
        ffi::lua_settop(state, 1);
        run(state, upvalue(state))
    }

    fn call_after_first(state) {
        if ffi::lua_gettop(state) > 0 {
            ffi::lua_remove(state, 1);
        }
        run(state, upvalue(state))
    }

    fn call_swapped(state) {
        ffi::lua_settop(state, 2);
        ffi::lua_insert(state, 1);
        run(state, upvalue(state))
    }

    fn call_of_one_class(state) {
        ffi::lua_settop(state, 2);
        if object::class_at(state, 1) == object::class_at(state, 2) {
            return run(state, upvalue(state));
        }
        ffi::lua_pushboolean(state, 0);
        1
    }

    /// `__index` of an object, with a table of methods and accessors as its upvalue.
    pub(super) fn read_member(state) {
        read(state, 1)
    }

    /// `__index` of a table of statics, with a table of accessors as its upvalue.
    fn read_static(state) {
        read(state, 0)
    }

    /// `__newindex` of an object, with a table of accessors and the class's name as its upvalues.
    pub(super) fn write_member(state) {
        ffi::lua_settop(state, 3);
        let Some(setter) = find_accessor(state) else {
            let class = ffi::lua_tostring(state, ffi::lua_upvalueindex(2));
            let name = ffi::luaL_tolstring(state, 2, std::ptr::null_mut());
            return ffi::luaL_error(state, c"%s has no property `%s` to set".as_ptr(), class, name);
        };
        ffi::lua_settop(state, 3);
        ffi::lua_remove(state, 2);
        run(state, setter)
    }
}

/// Pushes what the table in the first upvalue has under the second argument.
unsafe fn find_accessor(state: State) -> Option<*const Bound> {
    // SAFETY: a raw read never raises, and the only light userdata in the table are accessors.
    unsafe {
        ffi::lua_pushvalue(state, 2);
        let ty = ffi::lua_rawget(state, ffi::lua_upvalueindex(1));
        (ty == ffi::LUA_TLIGHTUSERDATA).then(|| ffi::lua_touserdata(state, -1).cast_const().cast())
    }
}

/// The body of an `__index` whose getters take this many `receivers`.
unsafe fn read(state: State, receivers: c_int) -> c_int {
    // SAFETY: as for `c_functions`.
    unsafe {
        ffi::lua_settop(state, 2);
        let Some(getter) = find_accessor(state) else { return 1 };
        ffi::lua_settop(state, receivers);
        run(state, getter)
    }
}

/// Makes a C closure.
///
/// # Safety
///
/// `upvalues` must be what `function` expects.
pub(super) unsafe fn closure(
    lua: &Lua,
    function: ffi::lua_CFunction,
    upvalues: impl IntoLuaMulti,
) -> mlua::Result<mlua::Value> {
    // SAFETY: mlua protects the call, in which the upvalues are the whole stack.
    unsafe {
        lua.exec_raw(upvalues, |state| {
            ffi::lua_pushcclosure(state, function, ffi::lua_gettop(state))
        })
    }
}

impl Shared {
    /// Makes the Lua function that runs a callee.
    pub(crate) fn function(
        &self,
        lua: &Lua,
        callee: &Callee,
        operands: Operands,
    ) -> mlua::Result<mlua::Value> {
        let plain = Plain::of(callee);
        let function = match operands {
            Operands::All => plain.map_or(call_all as _, |plain| plain.c_function),
            Operands::First => call_first,
            Operands::AfterFirst => call_after_first,
            Operands::Swapped => call_swapped,
            Operands::OfOneClass => call_of_one_class,
        };
        // SAFETY: each of them expects this `Bound`.
        unsafe { closure(lua, function, self.bind(callee, plain)) }
    }

    /// Makes what stands for a getter or setter in a table of members.
    pub(crate) fn accessor(&self, callee: &Callee) -> mlua::Value {
        mlua::Value::LightUserData(self.bind(callee, None))
    }

    /// Makes an `__index` from a table that holds only accessors, and that scripts cannot reach.
    pub(crate) fn static_reader(&self, lua: &Lua, getters: &Table) -> mlua::Result<mlua::Value> {
        // SAFETY: it expects that table.
        unsafe { closure(lua, read_static, getters) }
    }
}
