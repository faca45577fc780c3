//! Values that builtins cannot see in full, and that must still come back as they were.

use super::Instance;
use crate::sys::{plain, plain_mut};
use primop::{Error, ErrorKind, Object, Peek, Result, Type, Value};
use rhai::{Dynamic, ImmutableString};
use std::any::TypeId;
use std::cell::{Ref, RefCell};
use std::rc::Rc;

/// Rhai's other types of integer, which only Rust code can make.
macro_rules! other_integers {
    ($each:ident) => {
        $each!(i8, u8, i16, u16, i32, u32, u64, i128, u128, isize, usize)
    };
}

pub(crate) fn is_other_integer(id: TypeId) -> bool {
    macro_rules! ids {
        ($($int:ty),*) => { [$(TypeId::of::<$int>()),*] };
    }
    other_integers!(ids).contains(&id)
}

/// A function pointer, a custom type, a number of another width, or a value with a tag.
pub(crate) struct Other {
    /// It is `None` while a builtin is changing it.
    value: RefCell<Option<Dynamic>>,
    contents: Contents,
    /// Whether a change to it reaches the script.
    is_receiver: bool,
}

/// What builtins see of it.
enum Contents {
    Fixed(Peek<'static>),
    Text(ImmutableString),
    Object(Object),
}

/// Rust's path of a custom type, less its modules.
fn short_name(path: &'static str) -> &'static str {
    let (mut start, mut end) = (0, path.len());
    if path.ends_with('>') {
        end = path.find('<').unwrap_or(end);
    }
    if let Some(colon) = path.as_bytes()[..end].iter().rposition(|byte| *byte == b':') {
        start = colon + 1;
    }
    &path[start..end]
}

/// The number in a custom type, and `Err` with its digits if it does not fit.
fn number(value: &Dynamic) -> Option<Result<Peek<'static>, String>> {
    let id = value.type_id();
    macro_rules! integers {
        ($($int:ty),*) => {$(
            if id == TypeId::of::<$int>() {
                let int = *plain::<$int>(value)?;
                return Some(i64::try_from(int).map(Peek::Int).map_err(|_| int.to_string()));
            }
        )*};
    }
    other_integers!(integers);
    (id == TypeId::of::<f32>()).then_some(())?;
    plain::<f32>(value).map(|float| Ok(Peek::Float((*float).into())))
}

/// What a value holds, if it is a scalar or string of Rhai's own and closures do not share it.
#[inline]
pub(crate) fn scalar(value: &Dynamic) -> Option<Peek<'_>> {
    Some(if let Some(int) = plain(value) {
        Peek::Int(*int)
    } else if let Some(float) = plain(value) {
        Peek::Float(*float)
    } else if let Some(text) = plain::<ImmutableString>(value) {
        Peek::Str(text)
    } else if let Some(flag) = plain(value) {
        Peek::Bool(*flag)
    } else {
        plain::<()>(value).map(|()| Peek::Nil)?
    })
}

impl Contents {
    fn of(value: &mut Dynamic) -> Result<Self> {
        if value.is_variant() {
            if let Some(instance) = plain_mut::<Instance>(value) {
                return instance.thaw().map(|()| Self::Object(instance.object.clone()));
            }
            let opaque = || Peek::Opaque(short_name(value.type_name()));
            return Ok(Self::Fixed(number(value).and_then(Result::ok).unwrap_or_else(opaque)));
        }
        #[cfg(feature = "decimal")]
        if let Some(decimal) = plain(value) {
            return Ok(Self::Fixed(Peek::Decimal(*decimal)));
        }
        Ok(Self::Fixed(match scalar(value) {
            Some(Peek::Nil) => Peek::Nil,
            Some(Peek::Bool(flag)) => Peek::Bool(flag),
            Some(Peek::Int(int)) => Peek::Int(int),
            Some(Peek::Float(float)) => Peek::Float(float),
            _ if value.is_fnptr() => Peek::Function,
            _ if value.is_string() || value.is_char() => {
                return Ok(Self::Text(value.to_string().into()));
            }
            _ => Peek::Opaque(short_name(value.type_name())),
        }))
    }
}

#[cold]
fn in_use() -> Error {
    Error::new(ErrorKind::State, "this value is already in use")
}

impl Other {
    /// Takes the value out of `value`, unless that fails.
    pub(crate) fn take(value: &mut Dynamic, is_first: bool) -> Result<Rc<Self>> {
        let (contents, is_receiver) = (Contents::of(value)?, is_first && !value.is_read_only());
        Ok(Rc::new(Self { value: Some(value.take()).into(), contents, is_receiver }))
    }

    #[inline]
    pub(crate) fn peek(&self) -> Peek<'_> {
        match &self.contents {
            Contents::Fixed(peek) => *peek,
            Contents::Text(text) => Peek::Str(text),
            Contents::Object(object) => Peek::Object(object),
        }
    }

    #[cold]
    pub(crate) fn peek_int(&self) -> Option<i64> {
        if let Peek::Int(int) = self.peek() { Some(int) } else { None }
    }

    #[cold]
    pub(crate) fn peek_float(&self) -> Option<f64> {
        if let Peek::Float(float) = self.peek() { Some(float) } else { None }
    }

    pub(crate) fn value(&self) -> Result<Ref<'_, Dynamic>> {
        Ref::filter_map(self.value.borrow(), Option::as_ref).map_err(|_| in_use())
    }

    /// The value itself if nothing else refers to it, and otherwise a copy.
    pub(crate) fn into_dynamic(self: Rc<Self>) -> Result<Dynamic> {
        match Rc::try_unwrap(self) {
            Ok(own) => own.value.into_inner().ok_or_else(in_use),
            Err(shared) => shared.value().map(|value| value.clone()),
        }
    }

    /// Takes the value out for good.
    pub(crate) fn finish(&self) -> Dynamic {
        self.value.take().unwrap_or_default()
    }

    /// Takes the value out until it is [given back](Self::give_back).
    pub(crate) fn take_to_change(&self) -> Result<Dynamic> {
        if !self.is_receiver {
            let detail = "cannot change a constant, or any but the first argument of a Rhai call";
            return Err(Error::value(detail));
        }
        self.value.try_borrow_mut().ok().and_then(|mut value| value.take()).ok_or_else(in_use)
    }

    pub(crate) fn give_back(&self, value: Dynamic) {
        self.value.replace(Some(value));
    }

    /// Converts an integer that does not fit in 64 bits.
    pub(crate) fn coerce(&self, to: &Type) -> Result<Option<Value>> {
        let Some(Err(digits)) = number(&*self.value()?) else { return Ok(None) };
        let to = to.without_nil();
        match to.kind() {
            Some(primop::Kind::Float) => Ok(digits.parse::<f64>().ok().map(Value::from)),
            Some(primop::Kind::Int) => {
                Err(Error::value(format_args!("{digits} does not fit in 64 bits")))
            }
            _ => Ok(None),
        }
    }
}
