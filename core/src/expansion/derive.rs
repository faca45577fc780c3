//! The shared bodies of the derives' conversions.

use crate::convert::with_object;
use crate::frame::Part;
use crate::meta::ChoiceType;
use crate::registry::suggest::excerpt;
use crate::{Error, ErrorKind, FromValue, IntoValue, Object, ObjectType, Peek, Result, Scope};
use crate::{Type, ValueView};

/// `into_value` for a type that describes itself as a part.
#[inline]
pub fn make(value: impl IntoValue, scope: Scope<'_>) -> Result<ValueView<'_>> {
    value.__part(scope, |part| scope.make(part))
}

pub fn object<T: ObjectType>(value: T, scope: Scope<'_>) -> Result<ValueView<'_>> {
    scope.make(Part::Object(Object::new(value)))
}

#[inline]
pub fn object_part<T: ObjectType>(value: T, _: Scope<'_>) -> Part<'static> {
    Part::Object(Object::new(value))
}

pub fn cloned<T: ObjectType + Clone>(value: ValueView<'_>) -> Result<T> {
    with_object(value, Type::Object(T::CLASS), |object| Ok(object.borrow::<T>()?.clone()))
}

#[inline]
pub fn clone_of<T: ObjectType + Clone>(peek: &Peek<'_>) -> Option<T> {
    let Peek::Object(object) = peek else { return None };
    Some(object.try_borrow::<T>()?.clone())
}

/// `from_value` for a reference to what the host does not hold in that form.
#[inline]
pub fn kept<'a, T: FromValue<'a> + 'static>(value: ValueView<'a>) -> Result<&'a T> {
    let scope = value.scope();
    T::from_value(value).map(|copy| scope.keep(copy))
}

/// The index of the string that a value is.
pub fn read_choice(value: ValueView<'_>, choice: &'static ChoiceType) -> Result<usize> {
    let ty = Type::Choice(choice);
    let value = value.coerce(&ty)?;
    let Peek::Str(text) = value.peek() else { return Err(value.mismatch(ty)) };
    choice.choices().iter().position(|known| *known == text).ok_or_else(|| {
        Error::predicate(ErrorKind::Value, format_args!("must be {ty}, not \"{}\"", excerpt(text)))
            .expecting(ty)
    })
}
