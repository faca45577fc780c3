#![allow(unsafe_code)]

use super::{Call, Lane, Outcome, ParamDefinition, Presence};
use crate::{FromValue, IntoValue, Rest, Result, Value};
use std::marker::PhantomData;
use std::ops::Deref;

/// The type of a parameter that scripts see.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be passed from a script",
    label = "not a type that scripts can give",
    note = "derive `Object`, `Record`, `Choice` or `Union` for it, implement \
            `primop::FromValue`, or mark the parameter `#[state]`",
    note = "write `T` for `&T` unless it is an object, `Vec<T>` for `&[T]`, `ListView` for \
            `&mut Vec<T>` and `Callable` for a function; an object by value needs `Clone`"
)]
pub trait Param<'a>: Sized {
    const DEFINITION: ParamDefinition;

    /// # Safety
    ///
    /// The running wrapper's definition must list this type, with no default, at `index`.
    unsafe fn read(call: Call<'_, 'a>, index: usize) -> Result<Self, Outcome>;

    /// # Safety
    ///
    /// The running wrapper's definition must list this type at `index`.
    unsafe fn read_optional(call: Call<'_, 'a>, index: usize) -> Result<Option<Self>, Outcome>;
}

const fn definition<'a, T: FromValue<'a>>(lane: Lane, presence: Presence) -> ParamDefinition {
    let (ty, is_mut) = (T::TYPE, T::__IS_MUT);
    ParamDefinition { ty, default_value: None, lane, presence, is_named: false, is_mut }
}

#[diagnostic::do_not_recommend]
impl<'a, T: FromValue<'a>> Param<'a> for T {
    const DEFINITION: ParamDefinition = definition::<T>(T::__LANE, Presence::Required);

    #[inline]
    unsafe fn read(call: Call<'_, 'a>, index: usize) -> Result<Self, Outcome> {
        // SAFETY: the caller's promise is the one needed.
        unsafe { call.required(index) }
    }

    #[inline]
    unsafe fn read_optional(call: Call<'_, 'a>, index: usize) -> Result<Option<Self>, Outcome> {
        // SAFETY: the caller's promise is the one needed.
        unsafe { call.optional(index) }
    }
}

#[diagnostic::do_not_recommend]
impl<'a, T: FromValue<'a>> Param<'a> for Rest<T> {
    const DEFINITION: ParamDefinition = definition::<T>(Lane::None, Presence::Rest);

    unsafe fn read(call: Call<'_, 'a>, first: usize) -> Result<Self, Outcome> {
        let mut rest = Self::default();
        if let Some(frame) = call.frame() {
            for index in first..frame.positional_count() {
                rest.push(frame.positional(index)?.into_typed()?);
            }
        }
        Ok(rest)
    }

    unsafe fn read_optional(_: Call<'_, 'a>, _: usize) -> Result<Option<Self>, Outcome> {
        Ok(None)
    }
}

/// Shows a default as a value if its type allows. Method look-up tries this type's `show` first,
/// and then that of what it derefs to.
pub struct DefaultOf<T>(PhantomData<T>);
pub struct NoValue;

impl<T> DefaultOf<T> {
    pub const fn new(_: &T) -> Self {
        Self(PhantomData)
    }
}

impl<T: IntoValue> DefaultOf<T> {
    pub fn show(&self, default: T) -> Option<Value> {
        Value::try_new(default).ok()
    }
}

impl<T> Deref for DefaultOf<T> {
    type Target = NoValue;

    fn deref(&self) -> &NoValue {
        &NoValue
    }
}

impl NoValue {
    pub fn show<T>(&self, _: T) -> Option<Value> {
        None
    }
}
