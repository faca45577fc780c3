//! A checked value from C.

use crate::sys::Foreign;
use primop::{Error, ErrorKind, Host, Kind, Object, Peek, Result, Shared, Value};
use std::hash::{DefaultHasher, Hash, Hasher};

#[derive(Clone)]
pub(crate) enum Val<'a> {
    Str(&'a str),
    Bytes(&'a [u8]),
    /// Never a `Wrapped`, though a list or map may hold some.
    Plain(Value),
    /// With its `Wrapped`.
    Foreign(Shared<Foreign>, Object),
}

/// How a foreign value travels inside primop's own lists and maps.
#[derive(Object)]
#[primop(name = "opaque")]
struct Wrapped(Shared<Foreign>);

impl Default for Val<'_> {
    #[inline]
    fn default() -> Self {
        Self::Plain(Value::Nil)
    }
}

impl Val<'_> {
    pub(crate) fn new(stored: Value) -> Self {
        let foreign = |object: &Object| Some(object.borrow::<Wrapped>().ok()?.0.clone());
        match stored {
            Value::Object(object) if object.is::<Wrapped>() => match foreign(&object) {
                Some(foreign) => Self::Foreign(foreign, object),
                None => Self::Plain(object.into()),
            },
            other => Self::Plain(other),
        }
    }

    pub(crate) fn of_foreign(foreign: Foreign) -> Self {
        let foreign = Shared::new(foreign);
        Self::Foreign(foreign.clone(), Object::new(Wrapped(foreign)))
    }

    /// The form in which primop's own lists and maps hold it. `new` is the way back.
    pub(crate) fn stored(&self) -> Value {
        match self {
            Self::Str(text) => (*text).into(),
            Self::Bytes(bytes) => (*bytes).into(),
            Self::Plain(value) => value.clone(),
            Self::Foreign(_, object) => object.clone().into(),
        }
    }

    #[inline]
    pub(crate) fn peek(&self) -> Peek<'_> {
        match self {
            Self::Str(text) => Peek::Str(text),
            Self::Bytes(bytes) => Peek::Bytes(bytes),
            Self::Plain(value) => value.peek(),
            Self::Foreign(foreign, _) => match foreign.kind() {
                Kind::List => Peek::List,
                Kind::Map => Peek::Map,
                Kind::Function => Peek::Function,
                _ => Peek::Opaque("opaque"),
            },
        }
    }

    pub(crate) fn index(index: usize) -> Result<Self> {
        Value::try_new(index).map(Self::Plain)
    }
}

pub(crate) fn wrong_kind(name: &str, wanted: &str, found: &Val<'_>) -> Error {
    let found = found.peek().kind().name();
    Error::new(ErrorKind::Type, format_args!("`{name}` must be {wanted}, not {found}"))
}

/// A number that is equal for all wrappings of one of the VM's values.
pub(crate) fn identity(foreign: &Foreign) -> usize {
    let ((data, callback), mut hasher) = (foreign.addresses(), DefaultHasher::new());
    (foreign.kind(), callback).hash(&mut hasher);
    data.wrapping_add(hasher.finish() as usize)
}
