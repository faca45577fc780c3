use super::{ListView, MapView, Scope};
use crate::frame::{Conversion, Node, Part};
use crate::{Error, ErrorKind, FromValue, Kind, Peek, Result, Step, Type, Value};
use alloc::format;
use alloc::string::String;
use core::any::Any;
use core::fmt;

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
    pub(super) node: Node<'a>,
    pub(super) origin: Origin,
}

/// Which argument a view is, for errors to blame.
#[derive(Clone, Copy)]
pub(crate) enum Origin {
    Position(u32),
    /// The keyword-only parameter at this index of the signature.
    Named(u32),
    Elsewhere,
}

impl Origin {
    #[cold]
    pub(crate) fn blame(self, scope: Scope<'_>, error: Error) -> Error {
        match (self, scope.frame().entry()) {
            (Self::Position(index), _) => error.at(index as usize + 1),
            (Self::Named(index), Some(entry)) => {
                error.at_param(index as usize, &entry.signature().params()[index as usize])
            }
            _ => error,
        }
    }
}

impl<'a> ValueView<'a> {
    /// What the value is, with its contents if it is a scalar, a string, bytes or an object.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn peek(&self) -> Peek<'_> {
        self.node.peek()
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
        T::__copy(&self.node.peek(), self.scope()).map_or_else(|| self.clone().into_typed(), Ok)
    }

    /// Converts what the host has just given: an item, or a callback's result.
    #[inline]
    pub(super) fn read<T: FromValue<'a>>(node: Node<'a>) -> Result<T> {
        match node.as_scalar().and_then(|peek| T::__copy(&peek, Scope::new(node.frame()))) {
            Some(copy) => Ok(copy),
            None => Self::read_by_view(node),
        }
    }

    fn read_by_view<T: FromValue<'a>>(node: Node<'a>) -> Result<T> {
        T::from_value(Self::of(node.loaded()?))
    }

    /// [`Scope::nest`] for a walk that copies this collection, so that it can be measured early.
    #[inline]
    pub(crate) fn nest<R>(&self, items: usize, walk: impl FnOnce() -> Result<R>) -> Result<R> {
        self.node.frame().nest(Some(&self.node), items, walk)
    }

    #[inline]
    pub(crate) fn is_in_host(&self) -> bool {
        self.node.is_in_host()
    }

    /// Converts the view itself, and names its argument in any error.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn into_typed<T: FromValue<'a>>(self) -> Result<T> {
        let (origin, scope) = (self.origin, self.scope());
        T::from_value(self).map_err(|error| origin.blame(scope, error))
    }

    /// Makes an owned value. On a host other than [`Value`], lists and maps are copied in full.
    pub fn to_value(&self) -> Result<Value> {
        if let Some(value) = self.node.as_plain() {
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
            _ => match self.to_hosts_own_value()? {
                Some(value) => value,
                None => self.copy(peek)?,
            },
        })
    }

    pub(crate) fn to_hosts_own_value(&self) -> Result<Option<Value>> {
        let can_ask = self.node.is_in_host() && !self.node.frame().is_vm_lent();
        if can_ask { self.node.bridge().convert(&self.node, Conversion::Value) } else { Ok(None) }
    }

    fn copy(&self, peek: Peek<'_>) -> Result<Value> {
        Ok(match peek {
            Peek::Str(text) => self.scope().count_bytes(text.len()).map(|()| text.into())?,
            Peek::Bytes(data) => self.scope().count_bytes(data.len()).map(|()| data.into())?,
            Peek::List if self.node.bridge().list_len(&self.node, true)?.is_some() => {
                Value::List(ListView::new(self.clone())?.to_vec::<Value>()?.into())
            }
            Peek::List | Peek::Map => Value::Map(MapView::new(self.clone())?.to_map()?),
            _ => {
                let name = self.type_name();
                let detail = format!("this host cannot hand its {name} over to keep");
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
            _ if self.node.is_in_host() => self.node.bridge().identity(&self.node),
            _ => crate::Host::identity(self.node.as_plain()?),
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
        Scope::new(self.node.frame())
    }

    /// The value as the VM's own type `T`, if the host can make one. It is for the adapter of that
    /// VM, which says in [`Host::to_native`](crate::Host::to_native) what `T` may be.
    pub fn native<T: Any>(&self) -> Result<Option<T>> {
        let (node, mut place) = (self.clone().in_host()?.node, None::<T>);
        node.bridge().convert(&node, Conversion::Native(&mut place)).map(|_| place)
    }

    /// Peeks for the rest of the call.
    #[inline]
    pub(crate) fn into_peek(self) -> Peek<'a> {
        self.node.into_argument(|it| *it.peek())
    }

    /// The value as the host's own, which its list, map and call methods need.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn in_host(self) -> Result<Self> {
        if self.node.is_in_host() { Ok(self) } else { self.into_host() }
    }

    #[cold]
    fn into_host(self) -> Result<Self> {
        let Self { node, origin } = self;
        Ok(Self { node: node.bridge().make(node.frame(), Part::Node(node))?, origin })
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
    pub(crate) fn new(node: Node<'a>, origin: Origin) -> Self {
        Self { node, origin }
    }

    /// A view of something other than an argument.
    #[inline]
    pub(crate) fn of(node: Node<'a>) -> Self {
        Self::new(node, Origin::Elsewhere)
    }

    #[inline]
    pub(crate) fn origin(&self) -> Origin {
        self.origin
    }

    #[inline]
    pub(crate) fn node(&self) -> &Node<'a> {
        &self.node
    }

    #[inline]
    pub(crate) fn into_node(self) -> Node<'a> {
        self.node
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
