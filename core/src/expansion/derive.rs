//! The shared bodies of the derives' conversions.

use crate::call::fit::Fit;
use crate::convert::with_object;
use crate::meta::{ChoiceType, RecordType, UnionType};
use crate::registry::suggest::{excerpt, hint};
use crate::{Error, ErrorKind, FromValue, MapView, Object, ObjectType, Peek, Result, Scope, Step};
use crate::{Type, Value, ValueView};
use std::fmt::Display;

type Read<'a, T> = fn(ValueView<'a>) -> Result<T>;

pub fn object<T: ObjectType>(value: T, scope: Scope<'_>) -> Result<ValueView<'_>> {
    Ok(scope.value(value.into()))
}

pub fn cloned<T: ObjectType + Clone>(value: ValueView<'_>) -> Result<T> {
    with_object(value, Type::Object(T::CLASS), clone_of)
}

#[inline]
pub fn clone_of<T: ObjectType + Clone>(object: &Object) -> Result<T> {
    Ok(object.borrow::<T>()?.clone())
}

/// Makes an object from contents of type `C`.
pub fn contents_via<T, C>(contents: &Value) -> Result<Object>
where
    T: ObjectType + TryFrom<C, Error: Display>,
    C: for<'a> FromValue<'a>,
{
    T::try_from(contents.to()?).map(Object::new).map_err(Error::value)
}

/// The index of the string that a value is.
pub fn read_choice(value: ValueView<'_>, choice: &'static ChoiceType) -> Result<usize> {
    let ty = Type::Choice(choice);
    let value = value.coerce(&ty)?;
    let Peek::Str(text) = value.peek() else { return Err(value.mismatch(ty)) };
    choice.choices().iter().position(|known| *known == text).ok_or_else(|| {
        let detail = format_args!("must be {ty}, not \"{}\"", excerpt(text));
        Error::predicate(ErrorKind::Value, detail).expecting(ty)
    })
}

/// Tries the variants from the best fit to the worst, and in the order written among equals.
pub fn read_union<'a, T>(
    value: ValueView<'a>,
    union: &'static UnionType,
    variants: &[Read<'a, T>],
) -> Result<T> {
    let mut first_error = None;
    for level in Fit::ALL {
        let members = union.members().iter().zip(variants);
        for (_, read) in members.filter(|(ty, _)| value.fit(ty) == Some(level)) {
            match read(value.clone()) {
                Ok(variant) => return Ok(variant),
                Err(error) => first_error = first_error.or(Some(error)),
            }
        }
    }
    Err(first_error.unwrap_or_else(|| value.mismatch(Type::Union(union))))
}

/// A map's values, sorted into a record's fields.
pub struct RecordReader<'a> {
    record: &'static RecordType,
    values: Vec<Option<ValueView<'a>>>,
    scope: Scope<'a>,
}

impl<'a> RecordReader<'a> {
    pub fn read<T>(
        value: ValueView<'a>,
        record: &'static RecordType,
        build: fn(&mut Self) -> Result<T>,
    ) -> Result<T> {
        let (scope, fields) = (value.scope(), record.fields());
        let mut values = vec![None; fields.len()];
        for (key, value) in MapView::new(value.coerce(&Type::Record(record))?)?.entries()? {
            let name = if let Peek::Str(name) = key.peek() { Some(name) } else { None };
            let Some(index) = fields.iter().position(|field| Some(field.name()) == name) else {
                let hint = hint(name.unwrap_or_default(), fields.iter().map(|field| field.name()));
                let detail = format_args!("is not a field of {}{hint}", record.name());
                return Err(Error::predicate(ErrorKind::Type, detail).within(key.as_step()));
            };
            values[index] = Some(value);
        }
        scope.nest(fields.len(), || build(&mut Self { record, values, scope }))
    }

    pub fn optional<T>(&mut self, index: usize, read: Read<'a, T>) -> Result<Option<T>> {
        let value = self.values[index].take().map(read);
        value.transpose().map_err(|error| self.within(index, error))
    }

    pub fn required<T>(&mut self, index: usize, read: Read<'a, T>) -> Result<T> {
        let field = &self.record.fields()[index];
        match self.optional(index, read)? {
            Some(value) => Ok(value),
            None if !field.is_required() => read(self.scope.value(Value::Nil)),
            None => {
                let error = Error::predicate(ErrorKind::Type, format_args!("is missing"));
                Err(self.within(index, error.expecting(field.ty())))
            }
        }
    }

    fn within(&self, index: usize, error: Error) -> Error {
        error.within(Step::Key(format!("{:?}", self.record.fields()[index].name())))
    }
}
