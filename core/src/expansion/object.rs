//! What object types and their members call.

use super::{Reads, Returns};
use crate::object::Reserved;
use crate::value::BoundedText;
use crate::{Error, FromValue, Limits, Object, ObjectType, Result, Trace, Tracer, Type, ValueView};
use alloc::string::String;
use core::fmt::{Display, Write};
use core::marker::PhantomData;

/// Asks what a type can do. Look-up tries this type's own items first, and where their bounds do
/// not hold, those of `Lacks`.
pub struct Probe<T: ?Sized>(PhantomData<T>);

pub trait Lacks {
    const COPY: Option<fn(&Object) -> Result<Object>> = None;
    const IS_CONTENT: bool = false;
    const IS_OBJECT: bool = false;
    const KEEPS_VALUES: bool = false;

    #[inline]
    fn trace<T: ?Sized>(_: &T, _: &mut Tracer) {}
}

impl<T: ?Sized> Lacks for Probe<T> {}

impl<T: ObjectType> Probe<T> {
    pub const IS_OBJECT: bool = true;
}

impl<T: ObjectType + Clone> Probe<T> {
    pub const COPY: Option<fn(&Object) -> Result<Object>> =
        Some(|object| Ok(Object::new(object.borrow::<T>()?.clone())));
}

impl<T: Trace + ?Sized> Probe<T> {
    pub const KEEPS_VALUES: bool = T::__KEEPS_VALUES;

    #[inline]
    pub fn trace(value: &T, tracer: &mut Tracer) {
        value.trace(tracer);
    }
}

pub fn display<T: ObjectType + Display>(object: &Object, limits: &Limits) -> Result<String> {
    display_any(&*object.borrow::<T>()?, T::CLASS.name(), limits)
}

fn display_any(value: &dyn Display, name: &str, limits: &Limits) -> Result<String> {
    let mut text = BoundedText::new(limits);
    let written = write!(text, "{value}");
    let text = text.finish()?;
    written
        .map(|()| text)
        .map_err(|_| Error::value(format_args!("this {name} failed to display itself")))
}

#[track_caller]
pub const fn is_iter(returns: &Returns) -> bool {
    assert!(
        matches!(returns.ty, Type::Iter(_)),
        "an `iter` method returns `Iter<T>`; wrap the iterator with `Iter::new`"
    );
    true
}

/// Chooses how `self` by value is read: as any argument is, or by using the object up.
pub struct ByValue<T, const USES_UP: bool>(PhantomData<T>);

pub trait Receive<'a, T> {
    /// What is held while the other arguments are checked.
    type Held;

    fn release(held: Self::Held) -> T;
}

impl<T> Receive<'_, T> for ByValue<T, false> {
    type Held = T;

    #[inline]
    fn release(held: T) -> T {
        held
    }
}

impl<'a, T: ObjectType> Receive<'a, T> for ByValue<T, true> {
    type Held = ToUseUp<'a, T>;

    #[inline]
    fn release(held: ToUseUp<'a, T>) -> T {
        held.0.take()
    }
}

pub struct ToUseUp<'a, T: 'static>(Reserved<'a, T>);

impl<'a, T: ObjectType> FromValue<'a> for ToUseUp<'a, T> {
    const TYPE: Type = Type::Object(T::CLASS);
    const __READS: Reads = Reads::UseUp;

    fn from_value(value: ValueView<'a>) -> Result<Self> {
        let object: crate::Handle<T> = value.get()?;
        value.scope().keep(Object::from(object)).reserve().map(Self)
    }
}
