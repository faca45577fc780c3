//! Options, boxes and references.

use super::Reads;
use crate::frame::{Frame, Guard, Part, Slot};
use crate::meta::Class;
use crate::{
    Error, FromValue, IntoValue, Kind, Object, ObjectType, Peek, Result, Scope, Type, ValueView,
};
use alloc::boxed::Box;

impl<'a, T: FromValue<'a>> FromValue<'a> for Option<T> {
    const TYPE: Type = Type::Optional(&T::TYPE);
    const REFUSES: Option<fn(Kind, Option<&Class>) -> bool> = T::REFUSES;
    const __IS_MUT: bool = T::__IS_MUT;
    const __READS: Reads = T::__READS;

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
    fn __argument(slot: &Slot<'a>, scope: Scope<'a>) -> Option<Self> {
        if let Peek::Nil = slot.peek() { Some(None) } else { T::__argument(slot, scope).map(Some) }
    }

    #[inline]
    fn __place(value: ValueView<'a>) -> Option<Self> {
        if let Peek::Nil = value.peek() { Some(None) } else { T::__place(value).map(Some) }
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
    borrow: impl FnOnce(&'a Frame, &Slot<'a>) -> Option<Result<R>>,
) -> Result<R> {
    let frame = value.scope().frame();
    let slot = value.coerce(ty)?.into_node().into_slot();
    borrow(frame, &slot).unwrap_or_else(|| Err(super::out_of_range(ty, *slot.peek())))
}

#[diagnostic::do_not_recommend]
impl<'a, T: ObjectType> FromValue<'a> for &'a T {
    const TYPE: Type = Type::Object(T::CLASS);
    const __READS: Reads = Reads::Borrow;

    #[inline]
    fn from_value(value: ValueView<'a>) -> Result<Self> {
        borrow(value, &Type::Object(T::CLASS), Frame::borrow)
    }

    #[inline]
    fn __argument(slot: &Slot<'a>, scope: Scope<'a>) -> Option<Self> {
        scope.frame().borrow(slot)?.ok()
    }

    #[inline]
    fn __guarded<'c: 'a>(slot: &Slot<'c>, _: Scope<'a>, guard: &'a mut Guard<'c>) -> Option<Self> {
        guard.borrow(slot)
    }
}

#[diagnostic::do_not_recommend]
impl<'a, T: ObjectType> FromValue<'a> for &'a mut T {
    const TYPE: Type = Type::Object(T::CLASS);
    const __IS_MUT: bool = true;
    const __READS: Reads = Reads::Borrow;

    #[inline]
    fn from_value(value: ValueView<'a>) -> Result<Self> {
        borrow(value, &Type::Object(T::CLASS), Frame::borrow_mut)
    }

    #[inline]
    fn __argument(slot: &Slot<'a>, scope: Scope<'a>) -> Option<Self> {
        scope.frame().borrow_mut(slot)?.ok()
    }

    #[inline]
    fn __guarded<'c: 'a>(slot: &Slot<'c>, _: Scope<'a>, guard: &'a mut Guard<'c>) -> Option<Self> {
        guard.borrow_mut(slot)
    }
}

/// The argument that a borrowed object came from.
#[inline]
fn lender<'a, T: IntoValue>(value: &T, scope: Scope<'a>) -> Option<ValueView<'a>> {
    // A handle or a box at the very start of an object has its address, and may have its class.
    match T::TYPE {
        Type::Object(class) if T::__IS_OBJECT => scope.lender_of(value, class),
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
