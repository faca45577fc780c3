//! A value together with its frame.

use super::bridge::Bridge;
use super::held::Hold;
use super::{Frame, Slot};
use crate::{Host, Peek, Result, Value};
use core::mem::{forget, transmute};
use core::ptr;

/// Any value within a call. It is the host's own, or plain, or both if it came from a handle.
#[derive(Clone)]
pub struct Node<'a> {
    pub(super) source: Source<'a>,
    frame: &'a Frame,
}

/// Every payload is one word, so that a node travels in registers.
#[derive(Clone)]
pub(super) enum Source<'a> {
    Int(i64),
    /// The bits of an `f64`.
    Float(u64),
    Bool(u64),
    Nil,
    Lent(&'a Slot<'a>),
    Held(Hold<'a>),
}

impl<'a> Node<'a> {
    /// # Safety
    ///
    /// The slot must be of this frame's host.
    #[inline]
    pub(super) unsafe fn new(frame: &'a Frame, slot: &'a Slot<'a>) -> Self {
        Self { source: Source::Lent(slot), frame }
    }

    #[inline]
    pub(super) fn held(hold: Hold<'a>) -> Self {
        Self { frame: hold.frame(), source: Source::Held(hold) }
    }

    /// A value that needs nothing kept for it: nil, unless it is a truth value or a number.
    #[inline]
    pub(crate) fn scalar(frame: &'a Frame, peek: Peek<'static>) -> Self {
        let source = match peek {
            Peek::Int(value) => Source::Int(value),
            Peek::Float(value) => Source::Float(value.to_bits()),
            Peek::Bool(value) => Source::Bool(value.into()),
            #[cfg(feature = "decimal")]
            Peek::Decimal(value) => Source::Held(frame.bridge.hold_plain(frame, value.into())),
            _ => Source::Nil,
        };
        Self { source, frame }
    }

    /// A value that the host does not have.
    #[inline]
    pub(crate) fn plain(frame: &'a Frame, value: Value) -> Self {
        match value.peek().scalar() {
            Some(peek) => Self::scalar(frame, peek),
            None => Self::held(frame.bridge.hold_plain(frame, value)),
        }
    }

    #[inline(always)]
    pub(super) fn slot(&self) -> Option<&Slot<'_>> {
        match &self.source {
            Source::Lent(slot) => Some(slot),
            Source::Held(hold) => Some(hold.slot()),
            _ => None,
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn peek(&self) -> Peek<'_> {
        match (self.slot(), &self.source) {
            (Some(slot), _) => slot.peek,
            (_, &Source::Int(value)) => Peek::Int(value),
            (_, &Source::Float(bits)) => Peek::Float(f64::from_bits(bits)),
            (_, &Source::Bool(value)) => Peek::Bool(value != 0),
            _ => Peek::Nil,
        }
    }

    #[inline]
    pub(crate) fn frame(&self) -> &'a Frame {
        self.frame
    }

    #[inline]
    pub(crate) fn bridge(&self) -> &'a dyn Bridge {
        self.frame.bridge
    }

    #[inline]
    pub(crate) fn is_in_host(&self) -> bool {
        self.slot().is_some_and(|slot| !slot.host.is_null())
    }

    #[inline]
    pub(crate) fn as_plain(&self) -> Option<&Value> {
        if let Source::Held(hold) = &self.source { hold.plain() } else { None }
    }

    /// Keeps the value for the rest of the call.
    #[inline]
    pub(crate) fn into_slot(self) -> Slot<'a> {
        let slot = self.slot().copied().unwrap_or_else(|| Slot::plain(self.peek()));
        // SAFETY: a lent slot lasts for `'a`, and so does a hold that is never dropped.
        let slot = unsafe { transmute::<Slot<'_>, Slot<'a>>(slot) };
        forget(self);
        slot
    }

    /// Gives the node the lifetime of `frame`, if that is its own.
    #[inline]
    pub(crate) fn rebind<'b>(self, frame: &'b Frame) -> Result<Node<'b>, Self> {
        if !ptr::eq(self.frame, frame) {
            return Err(self);
        }
        // SAFETY: a wrapper's nodes borrow only what lasts until it returns, and its frame is lent
        // to it for no longer. Before it runs, only `Slots` lends the frame, along with its nodes.
        Ok(unsafe { transmute::<Node<'a>, Node<'b>>(self) })
    }
}

/// The items of a tuple, the fields of a record or an entry of a map, lent for a moment.
#[derive(Clone, Copy)]
pub(crate) struct Parts<'p, 'a> {
    pub(super) slots: &'p [Slot<'p>],
    pub(super) frame: &'a Frame,
}

impl<'p, 'a> Parts<'p, 'a> {
    /// `None` for a field that the map lacks.
    #[inline]
    pub(crate) fn peek(self, index: usize) -> Option<&'p Peek<'p>> {
        self.slots.get(index).filter(|slot| !slot.is_absent()).map(|slot| &slot.peek)
    }

    /// The part as a value that outlasts the moment. One that is missing is nil.
    pub(crate) fn node(self, index: usize) -> Result<Node<'a>> {
        let slot = self.slots.get(index).unwrap_or(&Slot::ABSENT);
        if slot.host.is_null() {
            return Ok(Node::scalar(self.frame, slot.peek.scalar().unwrap_or(Peek::Nil)));
        }
        // SAFETY: the slots are this frame's.
        unsafe { self.frame.bridge.hold_clone(self.frame, slot) }.map(Node::held)
    }

    #[inline]
    pub(crate) fn frame(self) -> &'a Frame {
        self.frame
    }
}
