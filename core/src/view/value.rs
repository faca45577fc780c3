use super::erased::Erased;
use super::{ListView, MapView, Scope};
use crate::call::fit::{self, Fit, Shape};
use crate::{Error, ErrorKind, FromValue, Kind, Object, Peek, Result, Step, Type, Value};
use std::fmt;

/// Any value of the host's, used in place. Take it where a builtin accepts anything; take
/// [`Value`] instead to get an owned copy.
///
/// ```
/// use primop::{ListView, Peek, Result, ValueView, builtin};
///
/// /// Counts the characters of a string or the items of a list.
/// #[builtin]
/// fn size(value: ValueView<'_>) -> Result<usize> {
///     match value.peek() {
///         Peek::Str(text) => Ok(text.chars().count()),
///         _ => value.get::<ListView>()?.len(),
///     }
/// }
/// ```
#[derive(Clone)]
pub struct ValueView<'a> {
    erased: Erased<'a>,
    origin: Origin,
}

/// Which argument a view is, for errors to blame.
#[derive(Clone, Copy)]
pub(super) enum Origin {
    Position(usize),
    /// Given by keyword, for the parameter at this index.
    Keyword(usize),
    Elsewhere,
}

impl Origin {
    #[cold]
    fn blame(self, scope: Scope<'_>, error: Error) -> Error {
        match (self, scope.frame().signature()) {
            (Self::Position(index), _) => error.at(index + 1),
            (Self::Keyword(index), Some(bound)) => error.at_param(index, &bound.params()[index]),
            _ => error,
        }
    }
}

impl<'a> ValueView<'a> {
    /// What the value is, with its contents if it is a scalar, a string, bytes or an object.
    #[inline]
    pub fn peek(&self) -> Peek<'_> {
        self.erased.node().look()
    }

    /// The kind of value.
    #[inline]
    pub fn kind(&self) -> Kind {
        self.peek().kind()
    }

    /// Converts to anything that a builtin could take, by the dialect's rules. A borrowed string
    /// or object stays borrowed until the call ends.
    #[inline]
    pub fn get<T: FromValue<'a>>(&self) -> Result<T> {
        self.clone().into_typed()
    }

    /// Like `get`, without cloning the view.
    #[inline]
    pub(crate) fn into_typed<T: FromValue<'a>>(self) -> Result<T> {
        let (origin, scope) = (self.origin, self.scope());
        T::from_value(self).map_err(|error| origin.blame(scope, error))
    }

    /// Makes an owned value. On a host other than [`Value`], lists and maps are copied in full.
    pub fn to_value(&self) -> Result<Value> {
        if let Some(value) = self.erased.as_plain() {
            return Ok(value.clone());
        }
        let peek = self.peek();
        Ok(match peek {
            Peek::Nil => Value::Nil,
            Peek::Bool(value) => value.into(),
            Peek::Int(value) => value.into(),
            Peek::Float(value) => value.into(),
            #[cfg(feature = "decimal")]
            Peek::Decimal(value) => value.into(),
            Peek::Object(object) => object.clone().into(),
            _ => match self.scope().frame().to_owned(self)? {
                Some(value) => value,
                None => self.copy(peek)?,
            },
        })
    }

    fn copy(&self, peek: Peek<'_>) -> Result<Value> {
        Ok(match peek {
            Peek::Str(text) => self.scope().count_bytes(text.len()).map(|()| text.into())?,
            Peek::Bytes(data) => self.scope().count_bytes(data.len()).map(|()| data.into())?,
            Peek::List if !self.scope().frame().list_has_extras(self)? => {
                Value::List(ListView::new(self.clone())?.to_vec::<Value>()?.into())
            }
            Peek::List | Peek::Map => {
                let entries = MapView::new(self.clone())?.to_vec::<Value, Value>()?;
                Value::Map(entries.into_iter().collect())
            }
            _ => {
                let name = self.type_name();
                let detail = format_args!("this host cannot hand its {name} over to keep");
                return Err(Error::new(ErrorKind::Unsupported, detail));
            }
        })
    }

    /// The dialect's name for the value's type.
    pub fn type_name(&self) -> &str {
        match self.peek() {
            Peek::Object(object) => object.class().name(),
            Peek::Opaque(name) => name,
            other => self.scope().rules().type_name(other.kind()),
        }
    }

    /// A number that is equal just for the very same list, map, function or object, if the host
    /// can tell.
    pub fn identity(&self) -> Option<usize> {
        match self.peek() {
            Peek::Object(object) => Some(object.identity()),
            _ => self.erased.node().address(),
        }
    }

    /// The type error that says this value is not what was `expected`.
    #[cold]
    pub fn mismatch(&self, expected: Type) -> Error {
        self.blame(Error::mismatch(expected, self.type_name(), self.scope().rules()))
    }

    /// The call that the value belongs to.
    #[inline]
    pub fn scope(&self) -> Scope<'a> {
        self.erased.scope()
    }

    /// How well the value's outside fits a type.
    #[inline]
    pub(crate) fn fit(&self, ty: &Type) -> Option<Fit> {
        let shape = Shape::of_value(self.peek());
        if shape.is_exactly(ty) {
            return Some(Fit::Exact);
        }
        let scope = self.scope();
        let (rules, floats_only) = (scope.rules(), scope.floats_only());
        fit::fit(shape, ty, rules, floats_only, &|kind| self.passes_as(kind))
            .or_else(|| floats_only.then(|| fit::negative_zero(self.peek(), ty, rules))?)
    }

    /// The value as one whose outside is `ty`, which must not be a union.
    #[inline]
    pub(crate) fn coerce(self, ty: &Type) -> Result<Self> {
        if Shape::of_value(self.peek()).is(ty) { Ok(self) } else { self.convert(ty) }
    }

    fn convert(self, ty: &Type) -> Result<Self> {
        let scope = self.scope();
        if ty.kind().is_some_and(|kind| self.passes_as(kind)) {
            return Ok(self);
        }
        let converted =
            match fit::convert_number(self.peek(), ty, scope.rules(), scope.floats_only()) {
                Some(number) => number?,
                None => match scope.rules().coercion(self.kind(), ty) {
                    Some(coercion) => coercion.apply(self.clone())?,
                    None => return Err(self.mismatch(*ty)),
                },
            };
        Ok(scope.value(converted).with_origin(self.origin))
    }

    fn passes_as(&self, kind: Kind) -> bool {
        self.erased.node().also_is(kind)
    }

    /// Peeks for the rest of the call.
    #[inline]
    pub(crate) fn into_peek(self) -> Peek<'a> {
        self.erased.into_peek()
    }

    /// The object that the value is or is coerced to, for the rest of the call.
    pub(crate) fn into_object(self, ty: &Type) -> Result<&'a Object> {
        let value = self.clone().coerce(ty).map_err(|error| self.blame(error))?;
        if let Peek::Object(object) = value.into_peek() {
            Ok(object)
        } else {
            Err(self.mismatch(*ty))
        }
    }

    /// The value as the host's own, which its list, map and call methods need.
    pub(super) fn in_host(self) -> Result<Self> {
        if self.erased.as_plain().is_none() {
            return Ok(self);
        }
        let origin = self.origin;
        Ok(self.scope().frame().to_host(self)?.with_origin(origin))
    }

    /// Names this value's argument in an error, if it is one.
    #[cold]
    pub(crate) fn blame(&self, error: Error) -> Error {
        self.origin.blame(self.scope(), error)
    }

    /// The step that leads to the value under this key.
    pub(crate) fn as_step(&self) -> Step {
        const SHOWN: usize = 40;
        Step::Key(match self.peek() {
            Peek::Str(text) if text.chars().nth(SHOWN).is_some() => {
                format!("{:?}...", text.chars().take(SHOWN).collect::<String>())
            }
            Peek::Str(text) => format!("{text:?}"),
            Peek::Bytes(data) if data.len() > SHOWN => {
                format!("{}...", Value::from(&data[..SHOWN]))
            }
            _ => format!("{self:?}"),
        })
    }

    #[inline]
    pub(super) fn new(erased: Erased<'a>) -> Self {
        Self { erased, origin: Origin::Elsewhere }
    }

    #[inline]
    pub(super) fn with_origin(self, origin: Origin) -> Self {
        Self { origin, ..self }
    }

    #[inline]
    pub(super) fn erased(&self) -> &Erased<'a> {
        &self.erased
    }

    #[inline]
    pub(super) fn into_erased(self) -> Erased<'a> {
        self.erased
    }
}

impl fmt::Debug for ValueView<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let is_small = !matches!(self.kind(), Kind::List | Kind::Map | Kind::Object);
        match is_small.then(|| self.to_value()) {
            Some(Ok(value)) => write!(f, "{value}"),
            _ => write!(f, "<{}>", self.type_name()),
        }
    }
}
