//! The parts of an object's `contents`. A type that cannot be one is reported once, by `Verdict`,
//! and nil stands in for it everywhere else.

use super::Probe;
use crate::{Error, FromValue, IntoValue, Object, ObjectType, Result};
use core::fmt::Display;
use core::marker::PhantomData;

impl<T: Clone + IntoValue + for<'a> FromValue<'a>> Probe<T> {
    pub const IS_CONTENT: bool = true;
}

pub struct Verdict<T, const IS_CONTENT: bool>(PhantomData<T>);

#[diagnostic::on_unimplemented(
    message = "`{T}` cannot be among an object's `contents`",
    label = "not a `Clone` type that scripts can both give and hold",
    note = "write `contents = Type` to show another type, or remove `contents`"
)]
pub trait IsContent<T> {
    const CHECK: () = ();
}

#[diagnostic::do_not_recommend]
impl<T> IsContent<T> for Verdict<T, true> {}

pub trait Content<T> {
    type Shown;

    fn show(part: T) -> Self::Shown;
    fn show_copy(part: &T) -> Self::Shown;
    fn restore(shown: Self::Shown) -> T;
}

impl<T: Clone> Content<T> for Verdict<T, true> {
    type Shown = T;

    #[inline]
    fn show(part: T) -> T {
        part
    }

    #[inline]
    fn show_copy(part: &T) -> T {
        part.clone()
    }

    #[inline]
    fn restore(shown: T) -> T {
        shown
    }
}

impl<T> Content<T> for Verdict<T, false> {
    type Shown = ();

    fn show(_: T) {}

    fn show_copy(_: &T) {}

    fn restore((): ()) -> T {
        unreachable!("`IsContent` keeps this from compiling")
    }
}

/// Makes an object from contents of another type.
pub fn contents_via<T: ObjectType + TryFrom<C, Error: Display>, C>(contents: C) -> Result<Object> {
    T::try_from(contents).map(Object::new).map_err(Error::value)
}
