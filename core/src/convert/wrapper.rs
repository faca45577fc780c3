//! Options, boxes and references.

use super::{Makes, Reads};
use crate::frame::{Argument, Guard, Part};
use crate::meta::Class;
use crate::{
    Error, FromValue, IntoValue, Kind, Object, ObjectType, Peek, Result, Scope, Type, ValueView,
};
use alloc::boxed::Box;
use alloc::vec::Vec;
use core::any::Any;

impl<'a, T: FromValue<'a>> FromValue<'a> for Option<T> {
    const TYPE: Type = Type::Optional(&T::TYPE);
    const REFUSES: Option<fn(Kind, Option<&Class>) -> bool> = T::REFUSES;
    const __READS: Reads = T::__READS;
    const __PREPARE: Option<crate::prepared::Prepare> = T::__PREPARE;

    #[inline]
    fn from_value(value: ValueView<'a>) -> Result<Self> {
        if let Peek::Nil = value.peek() {
            Ok(None)
        } else if value.fit(&T::TYPE).is_some() {
            T::from_value(value).map(Some)
        } else {
            Err(value.mismatch(Self::TYPE))
        }
    }

    #[inline]
    fn __copy(peek: &Peek<'_>, scope: Scope<'a>) -> Option<Self> {
        if let Peek::Nil = peek { Some(None) } else { T::__copy(peek, scope).map(Some) }
    }

    #[inline]
    fn __argument<'c: 'a>(it: Argument<'_, 'c>, guard: Option<&'a mut Guard<'c>>) -> Option<Self> {
        if let Peek::Nil = it.peek() { Some(None) } else { T::__argument(it, guard).map(Some) }
    }
}

impl<T: IntoValue> IntoValue for Option<T> {
    const TYPE: Type = Type::Optional(&T::TYPE);

    #[inline]
    fn into_value(self, scope: Scope<'_>) -> Result<ValueView<'_>> {
        self.map_or_else(|| Ok(scope.scalar(Peek::Nil)), |value| value.into_value(scope))
    }

    #[inline]
    fn __peek(&self) -> Option<Peek<'_>> {
        self.as_ref().map_or(Some(Peek::Nil), T::__peek)
    }

    #[inline]
    fn __part<R>(self, scope: Scope<'_>, then: impl FnOnce(Part<'_>) -> Result<R>) -> Result<R> {
        match self {
            Some(value) => value.__part(scope, then),
            None => then(Part::Peek(Peek::Nil)),
        }
    }
}

impl<'a, T: FromValue<'a>> FromValue<'a> for Box<T> {
    const TYPE: Type = T::TYPE;
    const REFUSES: Option<fn(Kind, Option<&Class>) -> bool> = T::REFUSES;

    fn from_value(value: ValueView<'a>) -> Result<Self> {
        T::from_value(value).map(Self::new)
    }
}

impl<T: IntoValue> IntoValue for Box<T> {
    const TYPE: Type = T::TYPE;

    fn into_value(self, scope: Scope<'_>) -> Result<ValueView<'_>> {
        T::into_value(*self, scope)
    }

    fn __part<R>(self, scope: Scope<'_>, then: impl FnOnce(Part<'_>) -> Result<R>) -> Result<R> {
        T::__part(*self, scope, then)
    }
}

/// Runs `borrow` on the object that a value is, or is coerced to.
#[inline]
pub(crate) fn with_object<R>(
    value: ValueView<'_>,
    ty: Type,
    borrow: impl FnOnce(&Object) -> Result<R>,
) -> Result<R> {
    let value = value.coerce(&ty)?;
    if let Peek::Object(object) = value.peek() { borrow(object) } else { Err(value.mismatch(ty)) }
}

/// Borrows the object that a value is, or is coerced to, for the rest of the call.
#[inline]
fn borrow<'a, R>(
    value: ValueView<'a>,
    ty: &Type,
    borrow: impl FnOnce(Argument<'_, 'a>) -> Option<Result<R>>,
) -> Result<R> {
    let node = value.coerce(ty)?.into_node();
    node.into_argument(|it| borrow(it).unwrap_or_else(|| Err(super::out_of_range(ty, *it.peek()))))
}

// `from_value` waits for an object that another thread is using, and `__argument` does not.
#[diagnostic::do_not_recommend]
impl<'a, T: ObjectType> FromValue<'a> for &'a T {
    const TYPE: Type = Type::Object(T::CLASS);
    const __READS: Reads = Reads::Borrow;

    #[inline]
    fn from_value(value: ValueView<'a>) -> Result<Self> {
        borrow(value, &Type::Object(T::CLASS), |it| it.borrow(Object::borrow))
    }

    #[inline]
    fn __argument<'c: 'a>(it: Argument<'_, 'c>, guard: Option<&'a mut Guard<'c>>) -> Option<Self> {
        match (guard, *it.peek()) {
            (Some(guard), Peek::Object(object)) => guard.keep(object.try_borrow()?),
            (Some(_), _) => None,
            (None, _) => it.borrow(|object| object.try_borrow().ok_or(()))?.ok(),
        }
    }
}

#[diagnostic::do_not_recommend]
impl<'a, T: ObjectType> FromValue<'a> for &'a mut T {
    const TYPE: Type = Type::Object(T::CLASS);
    const __READS: Reads = Reads::BorrowMut;

    #[inline]
    fn from_value(value: ValueView<'a>) -> Result<Self> {
        borrow(value, &Type::Object(T::CLASS), |it| {
            it.borrow_mut(|object| Ok(object.reserve()?.into_guard()))
        })
    }

    #[inline]
    fn __argument<'c: 'a>(it: Argument<'_, 'c>, guard: Option<&'a mut Guard<'c>>) -> Option<Self> {
        match (guard, *it.peek()) {
            (Some(guard), Peek::Object(object)) => guard.keep_mut(object.try_borrow_mut()?),
            (Some(_), _) => None,
            (None, _) => it.borrow_mut(|object| object.try_borrow_mut().ok_or(()))?.ok(),
        }
    }
}

/// The argument that a borrowed object came from.
#[inline]
fn lender<'a, T: IntoValue>(value: &T, scope: Scope<'a>) -> Option<ValueView<'a>> {
    // A handle or a box at the very start of an object has its address, and may have its class.
    match (T::TYPE, T::__MAKES) {
        (Type::Object(class), Makes::Object) => scope.lender_of(value, class),
        _ => None,
    }
}

/// A borrow of an object argument gives that very object back. Anything else is cloned.
impl<T: IntoValue + Clone> IntoValue for &T {
    const TYPE: Type = T::TYPE;

    fn into_value(self, scope: Scope<'_>) -> Result<ValueView<'_>> {
        lender(self, scope).map_or_else(|| self.clone().into_value(scope), Ok)
    }

    #[inline]
    fn __peek(&self) -> Option<Peek<'_>> {
        T::__peek(self)
    }

    #[inline]
    fn __part<R>(self, scope: Scope<'_>, then: impl FnOnce(Part<'_>) -> Result<R>) -> Result<R> {
        match lender(self, scope) {
            Some(object) => then(Part::Node(object.into_node())),
            None => T::__part_of(self, scope, then),
        }
    }

    #[inline]
    fn __list_part<R>(
        items: Vec<Self>,
        scope: Scope<'_>,
        then: impl FnOnce(Part<'_>) -> Result<R>,
    ) -> Result<R> {
        match T::__MAKES {
            Makes::Own(_) => T::__list_part(items.into_iter().cloned().collect(), scope, then),
            _ => super::collection::sequence_part(items, scope, then),
        }
    }

    #[inline]
    fn __lent(&self) -> Option<&dyn Any> {
        if let Makes::Own(as_any) = T::__MAKES { Some(as_any(self)) } else { None }
    }
}

/// Gives an object argument back, as a chaining method does.
impl<T: ObjectType> IntoValue for &mut T {
    const TYPE: Type = Type::Object(T::CLASS);

    #[inline]
    fn into_value(self, scope: Scope<'_>) -> Result<ValueView<'_>> {
        scope.lender_of::<T>(self, T::CLASS).ok_or_else(|| {
            let name = T::CLASS.name();
            Error::value(format_args!("a `&mut {name}` result must be one of the arguments"))
        })
    }
}
