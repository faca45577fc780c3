use crate::{Host, Kind, Object};
use core::any::{Any, TypeId};

/// What a value is, with its contents where they can be borrowed.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Peek<'a> {
    /// No value.
    Nil,
    /// A truth value.
    Bool(bool),
    /// An integer.
    Int(i64),
    /// A float.
    Float(f64),
    /// A decimal.
    #[cfg(feature = "decimal")]
    Decimal(crate::Decimal),
    /// Text.
    Str(&'a str),
    /// Bytes.
    Bytes(&'a [u8]),
    /// A list, read through the host's `list_` methods.
    List,
    /// A map, read through the host's `map_` methods.
    Map,
    /// A function, run through [`Host::call`].
    Function,
    /// A Rust object.
    Object(&'a Object),
    /// Something that builtins can only pass along, with the name of its type.
    Opaque(&'a str),
    /// A value that only the VM can read, such as a string in its heap. primop reads it with
    /// [`Host::peek_in`] or [`Host::to_value`], so builtins never see this variant.
    Handle,
}

impl Peek<'_> {
    /// The kind of value, without its contents.
    #[inline]
    pub const fn kind(&self) -> Kind {
        match self {
            Self::Nil => Kind::Nil,
            Self::Bool(_) => Kind::Bool,
            Self::Int(_) => Kind::Int,
            Self::Float(_) => Kind::Float,
            #[cfg(feature = "decimal")]
            Self::Decimal(_) => Kind::Decimal,
            Self::Str(_) => Kind::Str,
            Self::Bytes(_) => Kind::Bytes,
            Self::List => Kind::List,
            Self::Map => Kind::Map,
            Self::Function => Kind::Function,
            Self::Object(_) => Kind::Object,
            Self::Opaque(_) | Self::Handle => Kind::Opaque,
        }
    }

    /// The length of a string or of bytes, and otherwise 0.
    #[inline]
    pub(crate) const fn bytes(&self) -> usize {
        match self {
            Self::Str(text) => text.len(),
            Self::Bytes(data) => data.len(),
            _ => 0,
        }
    }

    /// The same value, if it borrows nothing and needs no host.
    #[inline]
    pub(crate) const fn scalar(&self) -> Option<Peek<'static>> {
        Some(match *self {
            Self::Nil => Peek::Nil,
            Self::Bool(value) => Peek::Bool(value),
            Self::Int(value) => Peek::Int(value),
            Self::Float(value) => Peek::Float(value),
            #[cfg(feature = "decimal")]
            Self::Decimal(value) => Peek::Decimal(value),
            _ => return None,
        })
    }
}

/// Like `Host::peek`, with the whole numbers of a floats-only host as integers.
#[inline(always)]
pub(crate) fn look<V: Host>(value: &V) -> Peek<'_> {
    look_at::<V>(value.peek())
}

/// Like [`look`], with the text or bytes of a handle if the host lends them.
#[inline]
pub(crate) fn look_in<'v, V: Host>(value: &'v V, vm: &'v V::Vm) -> Peek<'v> {
    match value.peek_in(vm) {
        lent @ (Peek::Str(_) | Peek::Bytes(_)) => lent,
        _ => look(value),
    }
}

#[inline(always)]
pub(crate) fn look_at<V: Host>(peek: Peek<'_>) -> Peek<'_> {
    match peek {
        Peek::Float(x) if V::FLOATS_ONLY => whole_number(x).map_or(Peek::Float(x), Peek::Int),
        other => other,
    }
}

/// Which of the VM's own types an opaque value has, if its host can tell.
#[inline]
pub(crate) fn own_type<V: Host>(value: &V) -> Option<TypeId> {
    value.as_own().map(<dyn Any>::type_id)
}

/// The integer that a float stands for on a host with no other numbers. From 2^53 on, the script's
/// literal may have been rounded already, and -0.0 would lose its sign.
#[inline]
pub(crate) fn whole_number(value: f64) -> Option<i64> {
    let int = value as i64;
    ((int as f64).to_bits() == value.to_bits() && int.unsigned_abs() < 1 << 53).then_some(int)
}
