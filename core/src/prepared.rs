//! Arguments that are converted once, when their call is compiled.

use crate::meta::Class;
use crate::view::Origin;
use crate::{FromValue, Kind, Result, Type, ValueView};
use alloc::boxed::Box;
use alloc::vec::Vec;
use core::any::Any;
use core::ops::Deref;

/// An argument that is costly to convert and often a constant, such as a regex. Scripts see a `T`.
///
/// [`Builtin::prepare`](crate::Builtin::prepare) converts a constant once, and reports a bad one at
/// compile time. In any other call the argument is converted as a `T` would be. It may be the
/// parameter itself, or stand inside an `Option` or a [`Rest`](crate::Rest).
#[derive(Debug)]
pub struct Prepared<'a, T>(&'a T);

impl<T> Deref for Prepared<'_, T> {
    type Target = T;

    #[inline]
    fn deref(&self) -> &T {
        self.0
    }
}

impl<T> Clone for Prepared<'_, T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Prepared<'_, T> {}

/// Lends a value of your own, as for a default or to call the Rust function.
impl<'a, T> From<&'a T> for Prepared<'a, T> {
    fn from(value: &'a T) -> Self {
        Self(value)
    }
}

impl<'a, T: for<'any> FromValue<'any> + Send + Sync + 'static> FromValue<'a> for Prepared<'a, T> {
    const TYPE: Type = <T as FromValue<'a>>::TYPE;
    const REFUSES: Option<fn(Kind, Option<&Class>) -> bool> = <T as FromValue<'a>>::REFUSES;
    const __PREPARE: Option<Prepare> = Some(|value| Ok(Box::new(value.into_typed::<T>()?)));

    #[inline]
    fn from_value(value: ValueView<'a>) -> Result<Self> {
        let scope = value.scope();
        let constants = scope.frame().attachment().and_then(|it| it.downcast_ref::<Constants>());
        match constants.and_then(|constants| constants.find(value.origin())) {
            Some(constant) => Ok(Self(constant)),
            None => T::from_value(value).map(|converted| Self(scope.keep(converted))),
        }
    }
}

/// Converts a constant ahead of its calls.
pub(crate) type Prepare = fn(ValueView<'_>) -> Result<Box<dyn Any + Send + Sync>>;

/// The attachment of a prepared call: the converted constants, sorted by the index of their argument.
/// Overloads may have converted one argument to several types.
#[derive(Default)]
pub(crate) struct Constants(Vec<(usize, Box<dyn Any + Send + Sync>)>);

impl Constants {
    pub(crate) fn add(&mut self, index: usize, constant: Box<dyn Any + Send + Sync>) {
        self.0.insert(self.first_at(index), (index, constant));
    }

    #[inline]
    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    fn find<T: Any>(&self, origin: Origin) -> Option<&T> {
        let Origin::Position(index) = origin else { return None };
        let later = self.0[self.first_at(index as usize)..].iter();
        later.take_while(|it| it.0 == index as usize).find_map(|it| it.1.downcast_ref())
    }

    #[inline]
    fn first_at(&self, index: usize) -> usize {
        self.0.partition_point(|it| it.0 < index)
    }
}
