//! How a Rust value describes itself to the host's side, which then makes it with no view between.

use super::{Deferred, FlatList, Node};
use crate::meta::Field;
use crate::{Error, Object, Peek, Result, Value};
use alloc::boxed::Box;
use alloc::string::String;
use core::any::Any;

/// A value on its way to the host.
pub enum Part<'p> {
    /// A scalar, a string or bytes.
    Peek(Peek<'p>),
    String(String),
    Object(Object),
    Value(&'p Value),
    Node(Node<'p>),
    FlatList(FlatList<'p>),
    Compound(Form, Items<'p>),
    Own(Gift<'p>),
}

/// The VM's own value, a vector of them or one of its own types, for the host to take.
pub struct Gift<'p> {
    /// An `Option` with the value in it.
    pub(crate) place: &'p mut dyn Any,
    pub(super) boxed: fn(&mut dyn Any) -> Box<dyn Any>,
}

impl<'p> Gift<'p> {
    #[inline]
    pub(crate) fn new<T: Any>(place: &'p mut Option<T>) -> Self {
        Self { place, boxed: |place| Box::new(place.downcast_mut().and_then(Option::<T>::take)) }
    }
}

/// What some items make up.
#[derive(Clone, Copy)]
pub enum Form {
    List,
    Tuple,
    /// Several results, or a tuple where it is not the result itself.
    Multi,
    /// The items are keys and values in turn.
    Map,
    Record(&'static [Field]),
}

impl Form {
    /// How many items or entries so many parts make.
    pub(crate) fn count(self, parts: usize) -> usize {
        if let Self::Map = self { parts / 2 } else { parts }
    }
}

/// The items of a compound value, or the arguments of a callback.
pub enum Items<'p> {
    Peeks(&'p [Peek<'p>]),
    /// A closure that puts each item, with the fewest that it will put; for a map, of entries.
    Each(usize, &'p mut dyn FnMut(&mut dyn Sink) -> Result<()>),
}

/// Takes items in order.
pub trait Sink {
    fn put(&mut self, item: Part<'_>) -> Result<()>;
}

impl Part<'_> {
    /// Whether the host gets a list for it.
    pub(super) fn is_list(&self) -> bool {
        match self {
            Self::FlatList(_) | Self::Compound(Form::List | Form::Tuple | Form::Multi, _) => true,
            Self::Value(value) => matches!(value, Value::List(_)),
            Self::Node(node) => matches!(node.peek(), Peek::List),
            _ => false,
        }
    }
}

impl Items<'_> {
    #[inline]
    pub(crate) fn promised(&self) -> usize {
        match self {
            Self::Peeks(peeks) => peeks.len(),
            Self::Each(promised, _) => *promised,
        }
    }

    pub(crate) fn put_into(self, sink: &mut dyn Sink) -> Result<()> {
        match self {
            Self::Peeks(peeks) => peeks.iter().try_for_each(|peek| sink.put(Part::Peek(*peek))),
            Self::Each(_, each) => each(sink),
        }
    }
}

/// A wrapper's result. Every payload is one word, so that it returns in registers.
pub enum Outcome {
    Int(i64),
    /// The bits of an `f64`.
    Float(u64),
    Bool(u64),
    Nil,
    /// The host's side holds the result.
    Made,
    Deferred(Box<Deferred>),
    Failed(Error),
    /// An argument could not be read, so the function has not run.
    Refused(Error),
}

impl From<Error> for Outcome {
    #[inline]
    fn from(error: Error) -> Self {
        Self::Failed(error)
    }
}
