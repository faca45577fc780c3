//! The shared bodies of the derives' conversions.

use crate::convert::{Reads, with_object};
use crate::fit::Fit;
use crate::frame::Part;
use crate::meta::{ChoiceType, UnionType};
use crate::registry::suggest::excerpt;
use crate::{Error, ErrorKind, FromValue, IntoValue, Object, ObjectType, Peek, Result, Scope};
use crate::{Type, ValueView};

type Read<'a, T> = fn(ValueView<'a>) -> Result<T>;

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

/// What a glance tells of a value and one variant of a union.
pub enum Plainly<T> {
    Is(T),
    IsNot,
    /// It is for `read_union` to say.
    Unclear,
}

/// Reads a variant that the value fits exactly, if that is quick and may be done again.
#[inline]
pub fn plainly<'a, T: FromValue<'a>>(value: &ValueView<'a>) -> Plainly<T> {
    match T::__READS {
        _ if !value.is_exactly(&T::TYPE) => Plainly::IsNot,
        Reads::Whole | Reads::Place | Reads::View => Plainly::Unclear,
        Reads::Copy | Reads::Borrow => value.get().map_or(Plainly::Unclear, Plainly::Is),
    }
}

/// Tries the variants from the best fit to the worst, and in the order written among equals.
pub fn read_union<'a, T>(
    value: ValueView<'a>,
    union: &'static UnionType,
    variants: &[Read<'a, T>],
) -> Result<T> {
    let mut first_error = None;
    for level in Fit::ALL {
        let fits = |ty| match level {
            Fit::Exact => value.is_exactly(ty),
            _ => value.fit(ty) == Some(level),
        };
        for (_, read) in union.members().iter().zip(variants).filter(|(ty, _)| fits(ty)) {
            match read(value.clone()) {
                Ok(variant) => return Ok(variant),
                Err(error) => first_error = first_error.or(Some(error)),
            }
        }
    }
    Err(first_error.unwrap_or_else(|| match Type::Union(union).endless_union() {
        Some(endless) => Error::new(ErrorKind::Type, endless.own_member_fault()),
        None => value.mismatch(Type::Union(union)),
    }))
}
