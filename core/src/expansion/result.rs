use super::{Call, Outcome, Returns};
use crate::{Error, IntoValue, Scope};
use alloc::boxed::Box;
use core::convert::Infallible;
use core::error::Error as StdError;
use core::fmt::Display;
use core::marker::PhantomData;
use core::ops::Deref;

/// The return type of a builtin. As an associated type, its error `E` would make rustc report a
/// wrong type twice.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be returned to a script",
    label = "not a type that scripts can hold",
    note = "derive `Object`, `Record`, `Choice` or `Union` for it, or implement `primop::IntoValue`",
    note = "a `&T` also needs `T: Clone`"
)]
pub trait Return<E> {
    const DEFINITION: Returns;

    fn finish(self, call: Call<'_>) -> Result<Outcome, E>;
}

const fn definition<T: IntoValue>(is_fallible: bool) -> Returns {
    Returns { ty: T::TYPE, is_fallible }
}

#[inline]
pub(crate) fn finish(result: impl IntoValue, call: Call<'_>) -> Outcome {
    let scope = Scope::new(call.frame());
    let outcome = result.__part(
        scope,
        #[cfg_attr(not(debug_assertions), inline(always))]
        |part| Ok(scope.finish(part)),
    );
    outcome.unwrap_or_else(Outcome::Failed)
}

#[diagnostic::do_not_recommend]
impl<T: IntoValue> Return<Infallible> for T {
    const DEFINITION: Returns = definition::<T>(false);

    #[inline]
    fn finish(self, call: Call<'_>) -> Result<Outcome, Infallible> {
        Ok(finish(self, call))
    }
}

#[diagnostic::do_not_recommend]
impl<T: IntoValue, E> Return<E> for Result<T, E> {
    const DEFINITION: Returns = definition::<T>(true);

    #[inline]
    fn finish(self, call: Call<'_>) -> Result<Outcome, E> {
        self.map(|value| finish(value, call))
    }
}

/// Picks the richest conversion that an error type allows. Method look-up tries this type's
/// `convert` first, and then follows the derefs.
pub struct ErrorOf<E>(AsSource<E>);
pub struct AsSource<E>(AsLocalBox<E>);
pub struct AsLocalBox<E>(AsLocalError<E>);
pub struct AsLocalError<E>(PhantomData<E>);
pub struct AsText;

impl<E> ErrorOf<E> {
    #[inline]
    pub const fn new(_: &E) -> Self {
        Self(AsSource(AsLocalBox(AsLocalError(PhantomData))))
    }
}

impl<E: Into<Error>> ErrorOf<E> {
    #[inline]
    pub fn convert(&self, error: E) -> Outcome {
        Outcome::Failed(error.into())
    }
}

impl<E> Deref for ErrorOf<E> {
    type Target = AsSource<E>;

    fn deref(&self) -> &AsSource<E> {
        &self.0
    }
}

impl<E: Into<Box<dyn StdError + Send + Sync>>> AsSource<E> {
    #[cold]
    pub fn convert(&self, error: E) -> Outcome {
        Outcome::Failed(from_boxed(error.into()))
    }
}

pub(crate) fn from_boxed(error: Box<dyn StdError + Send + Sync>) -> Error {
    error
        .downcast()
        .map_or_else(|other| Error::carrying(crate::ErrorKind::Value, other), |ours| *ours)
}

impl<E> Deref for AsSource<E> {
    type Target = AsLocalBox<E>;

    fn deref(&self) -> &AsLocalBox<E> {
        &self.0
    }
}

impl AsLocalBox<Box<dyn StdError>> {
    #[cold]
    pub fn convert(&self, error: Box<dyn StdError>) -> Outcome {
        Outcome::Failed(error.downcast().map_or_else(|other| from_local(&*other), |ours| *ours))
    }
}

/// An error that is not `Send` cannot be kept, but what it and its causes say can.
fn from_local(error: &dyn StdError) -> Error {
    match error.source() {
        Some(source) => Error::value(error).with_source_text(source),
        None => Error::value(error),
    }
}

impl<E> Deref for AsLocalBox<E> {
    type Target = AsLocalError<E>;

    fn deref(&self) -> &AsLocalError<E> {
        &self.0
    }
}

impl<E: StdError> AsLocalError<E> {
    #[cold]
    pub fn convert(&self, error: E) -> Outcome {
        Outcome::Failed(from_local(&error))
    }
}

impl<E> Deref for AsLocalError<E> {
    type Target = AsText;

    fn deref(&self) -> &AsText {
        &AsText
    }
}

#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be reported to a script as an error",
    label = "this error type has no message",
    note = "implement `Display` for it, or `From<{Self}>` for `primop::Error`"
)]
pub trait Message {
    fn to_error(&self) -> Error;
}

#[diagnostic::do_not_recommend]
impl<E: Display> Message for E {
    fn to_error(&self) -> Error {
        Error::value(self)
    }
}

impl AsText {
    #[cold]
    pub fn convert(&self, error: impl Message) -> Outcome {
        Outcome::Failed(error.to_error())
    }
}
