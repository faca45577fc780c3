//! The shared bodies of a record's conversions.

use crate::convert::compound;
use crate::frame::{Elements, Form, Part, Sink};
use crate::meta::{Field, RecordType};
use crate::registry::suggest::hint;
use crate::{Error, ErrorKind, FromValue, MapView, Peek, Result, Step, Type, ValueView};
use alloc::format;

/// Describes a record whose values `fill` puts, in the order of its fields.
#[inline]
pub fn record_part<R>(
    record: &'static RecordType,
    then: impl FnOnce(Part<'_>) -> R,
    fill: impl FnOnce(&mut dyn Sink) -> Result<()>,
) -> R {
    let fields = record.fields();
    compound((Form::Record(fields), fields.len()), then, fill)
}

/// A map's values, sorted into a record's fields.
pub struct RecordReader<'p, 'a> {
    fields: &'static [Field],
    values: Elements<'p, 'a>,
}

impl<'a> RecordReader<'_, 'a> {
    #[inline]
    pub fn read<T>(
        value: ValueView<'a>,
        record: &'static RecordType,
        build: impl Fn(&RecordReader<'_, 'a>) -> Result<T>,
    ) -> Result<T> {
        let (mut map, fields) = (MapView(value), record.fields());
        map.0.coerce_in_host(&Type::Record(record))?;
        let built = map.unpack(fields, |values| build(&RecordReader { fields, values }))?;
        built.ok_or_else(|| unknown_key(&map, record))
    }

    /// Reads a field that has a default.
    #[inline]
    pub fn optional<T: FromValue<'a>>(&self, index: usize) -> Result<Option<T>> {
        match self.values.peek(index) {
            None => Ok(None),
            Some(Peek::Nil) if self.is_left_out(&T::TYPE) => Ok(None),
            Some(_) => self.convert(index).map(Some),
        }
    }

    #[inline]
    pub fn required<T: FromValue<'a>>(&self, index: usize) -> Result<T> {
        match self.values.peek(index) {
            None if !matches!(T::TYPE, Type::Optional(_)) => Err(self.missing(index)),
            _ => self.convert(index),
        }
    }

    #[inline]
    fn convert<T: FromValue<'a>>(&self, index: usize) -> Result<T> {
        self.values.read(index).map_err(|error| self.within(index, error))
    }

    /// Whether nil stands for the default of a field of this type.
    fn is_left_out(&self, ty: &Type) -> bool {
        let scope = self.values.scope();
        scope.frame().coercions().nil_is_absent() && scope.scalar(Peek::Nil).fit(ty).is_none()
    }

    #[cold]
    fn missing(&self, index: usize) -> Error {
        let error = Error::predicate(ErrorKind::Type, format_args!("is missing"));
        self.within(index, error.expecting(self.fields[index].ty()))
    }

    #[cold]
    fn within(&self, index: usize, error: Error) -> Error {
        error.within(Step::Key(format!("{:?}", self.fields[index].name())))
    }
}

#[cold]
fn unknown_key(map: &MapView<'_>, record: &RecordType) -> Error {
    let names = || record.fields().iter().map(Field::name);
    let refuse = |key: &ValueView<'_>| {
        let name = if let Peek::Str(name) = key.peek() { Some(name) } else { None };
        (!names().any(|field| Some(field) == name)).then(|| {
            let hint = hint(name.unwrap_or_default(), names());
            Error::predicate(
                ErrorKind::Type,
                format_args!("is not a field of {}{hint}", record.name()),
            )
            .within(key.as_step())
        })
    };
    match map.entries() {
        Ok(entries) => entries.iter().find_map(|(key, _)| refuse(key)).unwrap_or_else(|| {
            Error::predicate(
                ErrorKind::Type,
                format_args!("has a key that is not a field of {}", record.name()),
            )
        }),
        Err(error) => error,
    }
}

/// The type of a field that scripts give. Each use names this trait in the same way, so that rustc
/// reports a wrong type once.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be passed from a script",
    label = "not a type that scripts can give",
    note = "derive `Object`, `Record`, `Choice` or `Union` for it, or implement `primop::FromValue`"
)]
pub trait RecordField<'a>: Sized {
    const TYPE: Type;

    fn optional(reader: &RecordReader<'_, 'a>, index: usize) -> Result<Option<Self>>;
    fn required(reader: &RecordReader<'_, 'a>, index: usize) -> Result<Self>;
}

#[diagnostic::do_not_recommend]
impl<'a, T: FromValue<'a>> RecordField<'a> for T {
    const TYPE: Type = <T as FromValue<'a>>::TYPE;

    #[inline]
    fn optional(reader: &RecordReader<'_, 'a>, index: usize) -> Result<Option<T>> {
        reader.optional(index)
    }

    #[inline]
    fn required(reader: &RecordReader<'_, 'a>, index: usize) -> Result<T> {
        reader.required(index)
    }
}
