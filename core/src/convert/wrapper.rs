//! Options, boxes and references.

use crate::__private::{Call, Lane, Outcome};
use crate::{Error, FromValue, IntoValue, Kind, Object, ObjectType, Peek, Result, Scope};
use crate::{Type, Value, ValueView};

impl<'a, T: FromValue<'a>> FromValue<'a> for Option<T> {
    const TYPE: Type = Type::Optional(&T::TYPE);
    const __IS_MUT: bool = T::__IS_MUT;

    fn from_value(value: ValueView<'a>) -> Result<Self> {
        if value.kind() == Kind::Nil {
            Ok(None)
        } else if value.fit(&T::TYPE).is_some() {
            T::from_value(value).map(Some)
        } else {
            Err(value.mismatch(Self::TYPE))
        }
    }
}

impl<T: IntoValue> IntoValue for Option<T> {
    const TYPE: Type = Type::Optional(&T::TYPE);
    const __IS_SCALAR: bool = T::__IS_SCALAR;

    fn into_value(self, scope: Scope<'_>) -> Result<ValueView<'_>> {
        self.map_or_else(|| Ok(scope.value(Value::Nil)), |value| value.into_value(scope))
    }

    #[inline]
    fn __finish(self, call: Call<'_, '_>) -> Outcome {
        self.map_or(Outcome::Nil, |value| value.__finish(call))
    }
}

impl<'a, T: FromValue<'a>> FromValue<'a> for Box<T> {
    const TYPE: Type = T::TYPE;

    fn from_value(value: ValueView<'a>) -> Result<Self> {
        T::from_value(value).map(Self::new)
    }
}

impl<T: IntoValue> IntoValue for Box<T> {
    const TYPE: Type = T::TYPE;

    fn into_value(self, scope: Scope<'_>) -> Result<ValueView<'_>> {
        T::into_value(*self, scope)
    }
}

/// Runs `borrow` on the object that a value is, or is coerced to.
pub(crate) fn with_object<R>(
    value: ValueView<'_>,
    ty: Type,
    borrow: impl FnOnce(&Object) -> Result<R>,
) -> Result<R> {
    let value = value.coerce(&ty)?;
    if let Peek::Object(object) = value.peek() { borrow(object) } else { Err(value.mismatch(ty)) }
}

#[diagnostic::do_not_recommend]
impl<'a, T: ObjectType> FromValue<'a> for &'a T {
    const TYPE: Type = Type::Object(T::CLASS);

    fn from_value(value: ValueView<'a>) -> Result<Self> {
        let scope = value.scope();
        with_object(value, Self::TYPE, |object| scope.borrow(object))
    }

    const __LANE: Lane = Lane::Object;

    #[inline]
    fn __from_object(object: &Object, scope: Scope<'a>) -> Result<Self> {
        scope.borrow(object)
    }
}

#[diagnostic::do_not_recommend]
impl<'a, T: ObjectType> FromValue<'a> for &'a mut T {
    const TYPE: Type = Type::Object(T::CLASS);
    const __IS_MUT: bool = true;

    fn from_value(value: ValueView<'a>) -> Result<Self> {
        let scope = value.scope();
        with_object(value, Type::Object(T::CLASS), |object| scope.borrow_mut(object))
    }

    const __LANE: Lane = Lane::Object;

    #[inline]
    fn __from_object(object: &Object, scope: Scope<'a>) -> Result<Self> {
        scope.borrow_mut(object)
    }
}

/// A borrow of an object argument gives that very object back. Anything else is cloned.
impl<T: IntoValue + Clone> IntoValue for &T {
    const TYPE: Type = T::TYPE;

    fn into_value(self, scope: Scope<'_>) -> Result<ValueView<'_>> {
        if let Type::Object(class) = T::TYPE
            && let Some(object) = scope.lender_of(self, class)
        {
            return Ok(scope.value(object.into()));
        }
        self.clone().into_value(scope)
    }
}

/// Gives an object argument back, as a chaining method does.
impl<T: ObjectType> IntoValue for &mut T {
    const TYPE: Type = Type::Object(T::CLASS);

    fn into_value(self, scope: Scope<'_>) -> Result<ValueView<'_>> {
        let name = T::CLASS.name();
        let object = scope.lender_of::<T>(self, T::CLASS).ok_or_else(|| {
            Error::value(format_args!("a `&mut {name}` result must be one of the arguments"))
        })?;
        Ok(scope.value(object.into()))
    }
}
