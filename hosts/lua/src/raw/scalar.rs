//! A lighter host for builtins of numbers, truth values and borrowed strings. It reads each
//! argument only as the type that is asked for, and pushes the result at once, as C code would.

use super::word::{as_text, is_unrounded, lua_number, string_at};
use super::{HAS_INTEGERS, State};
use mlua::ffi;
use primop::embed::Callee;
use primop::{Builtin, Context, Entry, Error, ErrorKind, Host, Kind, Peek, Result, Type};
use std::cell::Cell;
use std::ffi::c_int;
use std::ptr::NonNull;

const MOST_ARGUMENTS: usize = 8;
const TOP: c_int = -1;

/// A builtin that takes and returns only scalars, with the places of its arguments.
pub(super) struct Scalars {
    builtin: Builtin,
    /// Boxed, or the optimiser loads every slot ahead of the call.
    slots: Box<[Slot; MOST_ARGUMENTS]>,
}

/// A place on the stack of the thread in `running`.
#[derive(Clone, Copy)]
struct Slot {
    running: NonNull<Cell<State>>,
    index: c_int,
    /// Whether an integer here would become a float anyway.
    makes_float: bool,
}

struct Stack {
    running: NonNull<Cell<State>>,
    has_result: bool,
}

fn is_scalar(ty: &Type, allows_text: bool) -> bool {
    match (ty, ty.kind()) {
        (Type::Optional(inner), _) => is_scalar(inner, allows_text),
        (_, Some(Kind::Nil | Kind::Bool | Kind::Int | Kind::Float)) => true,
        (_, kind) => allows_text && kind == Some(Kind::Str),
    }
}

fn has_only_scalars(entry: &Entry) -> bool {
    let signature = entry.signature();
    is_scalar(&signature.returns(), false)
        && signature.params().iter().all(|param| is_scalar(&param.ty(), true))
}

impl Scalars {
    /// `running` must outlive the result.
    pub(super) fn new(callee: &Callee, running: &Cell<State>) -> Option<Self> {
        let builtin = callee.builtin().filter(|it| it.entries().iter().all(has_only_scalars))?;
        let slots = std::array::from_fn(|index| Slot {
            running: running.into(),
            index: index as c_int + 1,
            makes_float: callee.makes_float(index),
        });
        Some(Self { builtin: builtin.clone(), slots: Box::new(slots) })
    }

    /// Calls the builtin on the whole stack, and pushes its result. It returns `false`, without
    /// having run the builtin, if there are too many arguments or one is no scalar.
    ///
    /// # Safety
    ///
    /// `state` must be running a C function, with only its arguments on the stack. `running` must
    /// be the cell that `new` was given.
    #[inline(always)]
    pub(super) unsafe fn call(
        &self,
        state: State,
        running: &Cell<State>,
        context: &mut Context,
    ) -> Result<bool> {
        // SAFETY: only `Shared::lend` lets another call begin, and that puts the cell back.
        unsafe {
            let Some(args) = self.slots.get(..ffi::lua_gettop(state) as u32 as usize) else {
                return Ok(false);
            };
            running.set(state);
            let mut stack = Stack { running: running.into(), has_result: false };
            match self.builtin.call_with(&mut stack, context, args) {
                Ok(Slot { index: TOP, .. }) => {}
                Ok(argument) => ffi::lua_pushvalue(state, argument.index),
                Err(error) => return unless_unread(args, error),
            }
        }
        Ok(true)
    }
}

/// A handle fails to convert, and every argument is converted before the builtin runs.
#[cold]
fn unless_unread(args: &[Slot], error: Error) -> Result<bool> {
    if args.iter().any(|arg| matches!(arg.peek(), Peek::Handle)) { Ok(false) } else { Err(error) }
}

impl Slot {
    #[inline(always)]
    fn state(&self) -> State {
        // SAFETY: a slot is used only during `Scalars::call`.
        unsafe { self.running.as_ref() }.get()
    }
}

impl Stack {
    #[inline(always)]
    fn push(&mut self, push: impl FnOnce(State)) -> Result<Slot> {
        if std::mem::replace(&mut self.has_result, true) {
            return Err(not_a_scalar());
        }
        let top = Slot { running: self.running, index: TOP, makes_float: false };
        push(top.state());
        Ok(top)
    }
}

#[cold]
fn not_a_scalar() -> Error {
    Error::new(ErrorKind::Unsupported, "the result is not of the type that was declared")
}

impl Host for Slot {
    type Vm = Stack;
    const FLOATS_ONLY: bool = !HAS_INTEGERS;

    fn peek(&self) -> Peek<'_> {
        let (state, index) = (self.state(), self.index);
        // SAFETY: the slot is on the stack, which keeps a string alive, and these only read it.
        unsafe {
            match ffi::lua_type(state, index) {
                ffi::LUA_TSTRING => {
                    as_text(string_at(state, index)).map_or(Peek::Handle, Peek::Str)
                }
                ffi::LUA_TBOOLEAN => Peek::Bool(ffi::lua_toboolean(state, index) != 0),
                ffi::LUA_TNIL => Peek::Nil,
                ffi::LUA_TNUMBER => self
                    .as_int()
                    .map_or_else(|| Peek::Float(ffi::lua_tonumber(state, index)), Peek::Int),
                _ => Peek::Handle,
            }
        }
    }

    #[inline(always)]
    #[allow(clippy::useless_conversion)]
    fn as_int(&self) -> Option<i64> {
        let (state, index) = (self.state(), self.index);
        // SAFETY: as in `peek`.
        unsafe {
            (HAS_INTEGERS && ffi::lua_isinteger(state, index) != 0)
                .then(|| ffi::lua_tointeger(state, index).into())
        }
    }

    #[inline(always)]
    fn as_float(&self) -> Option<f64> {
        let (state, index) = (self.state(), self.index);
        // SAFETY: as in `peek`.
        unsafe {
            if ffi::lua_type(state, index) != ffi::LUA_TNUMBER {
                return None;
            }
            let number = ffi::lua_tonumber(state, index);
            let is_float = !HAS_INTEGERS
                || self.makes_float && is_unrounded(number)
                || ffi::lua_isinteger(state, index) == 0;
            is_float.then_some(number)
        }
    }

    #[inline(always)]
    fn make_nil(stack: &mut Stack) -> Result<Self> {
        // SAFETY: this is the only push of the call.
        stack.push(|state| unsafe { ffi::lua_pushnil(state) })
    }

    #[inline(always)]
    fn make_bool(stack: &mut Stack, value: bool) -> Result<Self> {
        // SAFETY: this is the only push of the call.
        stack.push(|state| unsafe { ffi::lua_pushboolean(state, value.into()) })
    }

    #[inline(always)]
    fn make_int(stack: &mut Stack, value: i64) -> Result<Self> {
        if !HAS_INTEGERS {
            return Self::make_float(stack, lua_number(value)?);
        }
        // SAFETY: this is the only push of the call.
        stack.push(|state| unsafe { ffi::lua_pushinteger(state, value as ffi::lua_Integer) })
    }

    #[inline(always)]
    fn make_float(stack: &mut Stack, value: f64) -> Result<Self> {
        // SAFETY: this is the only push of the call.
        stack.push(|state| unsafe { ffi::lua_pushnumber(state, value) })
    }

    fn make_str(_: &mut Stack, _: &str) -> Result<Self> {
        Err(not_a_scalar())
    }
}
