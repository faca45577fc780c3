//! A slot together with its frame.

use super::bridge::Bridge;
use super::held::Hold;
use super::{Frame, Slot};
use crate::{Host, Peek, Result, Value};
use core::mem::{forget, transmute};
use core::ptr;

/// Any value within a call. It is the host's own, or plain, or both if it came from a handle.
#[derive(Clone)]
pub struct Node<'a> {
    /// With a hold, its borrows last only as long as that does.
    pub(super) slot: Slot<'a>,
    pub(super) hold: Option<Hold<'a>>,
    frame: &'a Frame,
}

impl<'a> Node<'a> {
    /// # Safety
    ///
    /// The slot must be of this frame's host, and last for `'a`.
    #[inline]
    pub(super) unsafe fn new(frame: &'a Frame, slot: Slot<'a>) -> Self {
        Self { slot, hold: None, frame }
    }

    #[inline]
    pub(super) fn held(hold: Hold<'a>) -> Self {
        // SAFETY: the node keeps the hold.
        Self { slot: unsafe { hold.slot() }, frame: hold.frame(), hold: Some(hold) }
    }

    /// A value that needs nothing kept for it.
    #[inline]
    pub(crate) fn scalar(frame: &'a Frame, peek: Peek<'static>) -> Self {
        Self { slot: Slot { peek, host: ptr::null() }, hold: None, frame }
    }

    /// A value that the host does not have.
    #[inline]
    pub(crate) fn plain(frame: &'a Frame, value: Value) -> Self {
        match value.peek().scalar() {
            Some(peek) => Self::scalar(frame, peek),
            None => Self::held(frame.bridge.hold_plain(frame, value)),
        }
    }

    #[inline]
    pub(crate) fn peek(&self) -> &Peek<'_> {
        &self.slot.peek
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
        !self.slot.host.is_null()
    }

    #[inline]
    pub(crate) fn as_plain(&self) -> Option<&Value> {
        self.hold.as_ref()?.plain()
    }

    /// Keeps the value for the rest of the call.
    #[inline]
    pub(crate) fn into_slot(self) -> Slot<'a> {
        forget(self.hold);
        self.slot
    }

    /// Gives the node the lifetime of `frame`, if that is its own.
    #[inline]
    pub(crate) fn rebind<'b>(self, frame: &'b Frame) -> Result<Node<'b>, Self> {
        if !ptr::eq(self.frame, frame) {
            return Err(self);
        }
        // SAFETY: a node that leaves this module borrows only what lasts for its whole call.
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
        match self.slots.get(index).filter(|slot| !slot.is_absent()) {
            // SAFETY: the slots are this frame's.
            Some(slot) => unsafe { self.frame.bridge.hold_clone(self.frame, slot) }.map(Node::held),
            None => Ok(Node::scalar(self.frame, Peek::Nil)),
        }
    }

    #[inline]
    pub(crate) fn frame(self) -> &'a Frame {
        self.frame
    }
}
