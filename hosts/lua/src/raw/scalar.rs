//! A lighter host for builtins of numbers, truth values and borrowed strings. Its values are small
//! and have nothing to drop, and none of its steps can raise.

use super::word::{as_text, is_unrounded, lua_number, string_at};
use super::{HAS_INTEGERS, State};
use mlua::ffi;
use primop::embed::Callee;
use primop::{Builtin, Context, Entry, Error, ErrorKind, Host, Kind, Peek, Result, Type};
use std::ffi::c_int;
use std::mem::MaybeUninit;

const MOST_ARGUMENTS: usize = 8;

/// A builtin that takes and returns only scalars.
pub(super) struct Scalars {
    builtin: Builtin,
    /// For each argument, whether an integer would become a float anyway.
    makes_float: [bool; MOST_ARGUMENTS],
}

#[derive(Clone, Copy)]
enum Scalar<'a> {
    Int(i64),
    Float(f64),
    Bool(bool),
    Nil,
    Str(&'a str),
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
    pub(super) fn of(callee: &Callee) -> Option<Self> {
        let builtin = callee.builtin().filter(|it| it.entries().iter().all(has_only_scalars))?;
        let makes_float = std::array::from_fn(|index| callee.makes_float(index));
        Some(Self { builtin: builtin.clone(), makes_float })
    }

    /// Calls the builtin on the whole stack, and pushes its result. It does nothing and returns
    /// `false` if there are too many arguments or one is no scalar.
    ///
    /// # Safety
    ///
    /// `state` must be running a C function, with only its arguments on the stack.
    #[inline(always)]
    pub(super) unsafe fn call(&self, state: State, context: &mut Context) -> Result<bool> {
        let mut args = [const { MaybeUninit::uninit() }; MOST_ARGUMENTS];
        // SAFETY: each index is on the stack, every argument is written before it is read, and the
        // result needs one free slot.
        unsafe {
            let Some(args) = args.get_mut(..ffi::lua_gettop(state) as u32 as usize) else {
                return Ok(false);
            };
            for (index, arg) in args.iter_mut().enumerate() {
                if !Scalar::read(state, index as c_int + 1, self.makes_float[index], arg) {
                    return Ok(false);
                }
            }
            match self.builtin.call_with(&mut (), context, args.assume_init_ref())? {
                Scalar::Int(value) => ffi::lua_pushinteger(state, value as ffi::lua_Integer),
                Scalar::Float(value) => ffi::lua_pushnumber(state, value),
                Scalar::Bool(value) => ffi::lua_pushboolean(state, value.into()),
                Scalar::Nil => ffi::lua_pushnil(state),
                Scalar::Str(_) => return Err(not_a_scalar()),
            }
        }
        Ok(true)
    }
}

impl Scalar<'_> {
    /// Returns whether the value is a scalar. Writing it in place spares a slow copy.
    #[inline(always)]
    #[allow(clippy::useless_conversion)]
    unsafe fn read(
        state: State,
        index: c_int,
        makes_float: bool,
        out: &mut MaybeUninit<Self>,
    ) -> bool {
        // SAFETY: the index is on the stack, which keeps a string alive, and these only read it.
        unsafe {
            if HAS_INTEGERS && !makes_float && ffi::lua_isinteger(state, index) != 0 {
                out.write(Self::Int(ffi::lua_tointeger(state, index).into()));
                return true;
            }
            match ffi::lua_type(state, index) {
                ffi::LUA_TNUMBER => {
                    let number = ffi::lua_tonumber(state, index);
                    out.write(Self::Float(number));
                    !HAS_INTEGERS || !makes_float || is_unrounded(number)
                }
                ffi::LUA_TSTRING => {
                    as_text(string_at(state, index)).map(|it| out.write(Self::Str(it))).is_some()
                }
                ffi::LUA_TBOOLEAN => {
                    out.write(Self::Bool(ffi::lua_toboolean(state, index) != 0));
                    true
                }
                other => {
                    out.write(Self::Nil);
                    other == ffi::LUA_TNIL
                }
            }
        }
    }
}

#[cold]
fn not_a_scalar() -> Error {
    Error::new(ErrorKind::Unsupported, "the result is not of the type that was declared")
}

impl Host for Scalar<'_> {
    type Vm = ();
    const FLOATS_ONLY: bool = !HAS_INTEGERS;

    #[inline(always)]
    fn peek(&self) -> Peek<'_> {
        match *self {
            Self::Int(value) => Peek::Int(value),
            Self::Float(value) => Peek::Float(value),
            Self::Bool(value) => Peek::Bool(value),
            Self::Nil => Peek::Nil,
            Self::Str(text) => Peek::Str(text),
        }
    }

    #[inline(always)]
    fn make_nil((): &mut ()) -> Result<Self> {
        Ok(Self::Nil)
    }

    #[inline(always)]
    fn make_bool((): &mut (), value: bool) -> Result<Self> {
        Ok(Self::Bool(value))
    }

    #[inline(always)]
    fn make_int((): &mut (), value: i64) -> Result<Self> {
        if HAS_INTEGERS { Ok(Self::Int(value)) } else { lua_number(value).map(Self::Float) }
    }

    #[inline(always)]
    fn make_float((): &mut (), value: f64) -> Result<Self> {
        Ok(Self::Float(value))
    }

    fn make_str((): &mut (), _: &str) -> Result<Self> {
        Err(not_a_scalar())
    }
}
