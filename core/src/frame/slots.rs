//! A call's arguments, from the host's side to the builtin's wrapper.

use super::{Frame, Node, Outcome};
use crate::host::look;
use crate::inline_vec::InlineVec;
use crate::{Entry, Host, Peek, Result};
use core::mem::MaybeUninit;
use core::ptr;

/// What `#[builtin]` generates: it reads the arguments, runs the function and gives the result.
pub type Wrapper = fn(Call<'_>) -> Outcome;

/// A host's value, tagged once. It owns nothing.
#[derive(Clone, Copy)]
pub struct Slot<'a> {
    pub(super) peek: Peek<'a>,
    /// The host's own value, or null if there is none.
    pub(super) host: *const (),
}

impl<'a> Slot<'a> {
    /// An argument or field that was left out.
    pub(super) const ABSENT: Self = Self { peek: Peek::Handle, host: ptr::null() };

    #[inline(always)]
    pub(super) fn of<V: Host>(value: &'a V) -> Self {
        Self { peek: look(value), host: ptr::from_ref(value).cast() }
    }

    #[inline(always)]
    pub(crate) fn peek(&self) -> &Peek<'a> {
        &self.peek
    }

    #[inline(always)]
    pub(super) fn is_absent(&self) -> bool {
        matches!(self.peek, Peek::Handle) && self.host.is_null()
    }
}

/// The arguments of a call that has not started yet.
pub(crate) struct Slots<'a> {
    pub(super) frame: &'a Frame,
    pub(super) slots: InlineVec<Slot<'a>, 12>,
}

/// The arguments of the running wrapper.
#[derive(Clone, Copy)]
pub(super) struct Running {
    positional: *const [Slot<'static>],
    named: *const [Slot<'static>],
}

impl<'a> Slots<'a> {
    #[inline(always)]
    pub(crate) fn frame(&self) -> &'a Frame {
        self.frame
    }

    #[inline(always)]
    pub(crate) fn as_slice(&self) -> &[Slot<'a>] {
        &self.slots
    }

    #[inline]
    pub(crate) fn node(&self, index: usize) -> Result<Node<'a>> {
        // SAFETY: the slots are this frame's, and last for the call.
        unsafe { self.frame.node(&self.slots[index]) }
    }

    /// Puts a value of this call in place of an argument. A list, map or function must be the
    /// host's, since a slot has no room for another.
    pub(crate) fn replace(&mut self, index: usize, node: Node<'a>) {
        let needs_host = matches!(node.peek(), Peek::List | Peek::Map | Peek::Function);
        if ptr::eq(node.frame(), self.frame) && (node.is_in_host() || !needs_host) {
            self.slots[index] = node.into_slot();
        }
    }

    pub(crate) fn leave_out(&mut self, index: usize) {
        self.slots[index] = Slot::ABSENT;
    }

    /// Lays out `len` arguments: the first `kept` stay, and each later one moves to its place.
    #[inline]
    pub(crate) fn arrange(&mut self, kept: usize, places: impl Iterator<Item = usize>, len: usize) {
        let mut moved = InlineVec::<_, 8>::new();
        for slot in &mut self.slots[kept..] {
            moved.push(core::mem::replace(slot, Slot::ABSENT));
        }
        (self.slots.len()..len).for_each(|_| self.slots.push(Slot::ABSENT));
        places.zip(&*moved).for_each(|(place, slot)| self.slots[place] = *slot);
    }

    /// Runs an overload. The slots from `named` on are for its keyword-only parameters.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn run(&self, entry: &Entry, wrapper: Wrapper, named: usize) -> Outcome {
        let (positional, named) = self.slots.split_at(named);
        let erase =
            |slots: &[Slot<'a>]| ptr::slice_from_raw_parts(slots.as_ptr().cast(), slots.len());
        let running = Running { positional: erase(positional), named: erase(named) };
        self.frame.running.set(MaybeUninit::new(running));
        // SAFETY: the entry is only read while the wrapper runs.
        self.frame.entry.set(Some(unsafe { &*ptr::from_ref(entry) }));
        wrapper(Call(self.frame))
    }
}

impl Frame {
    /// # Safety
    ///
    /// The slot must be of this frame's host, and last for the call.
    #[inline]
    pub(super) unsafe fn node<'a>(&'a self, slot: &Slot<'a>) -> Result<Node<'a>> {
        // SAFETY: the caller's promise is the one needed.
        unsafe {
            match slot.peek {
                Peek::Handle => self.bridge.hold_clone(self, slot).map(Node::held),
                _ => Ok(Node::new(self, *slot)),
            }
        }
    }
}

/// One call, as its wrapper sees it.
#[derive(Clone, Copy)]
pub struct Call<'a>(&'a Frame);

/// One argument of the running wrapper.
#[derive(Clone, Copy)]
pub(crate) struct Argument<'a>(&'a Frame, &'a Slot<'a>);

impl<'a> Call<'a> {
    #[inline(always)]
    pub(crate) fn frame(self) -> &'a Frame {
        self.0
    }

    #[inline(always)]
    fn slots(self, is_named: bool) -> &'a [Slot<'a>] {
        // SAFETY: only `run` makes a `Call`, after it has written these. They are borrowed until
        // the wrapper returns, and a wrapper works for any `'a`, so it cannot keep them.
        unsafe {
            let running = self.0.running.get().assume_init();
            &*if is_named { running.named } else { running.positional }
        }
    }

    /// The argument at `index` among the positional or the keyword-only ones, if it was given.
    #[inline(always)]
    pub(crate) fn argument(self, is_named: bool, index: usize) -> Option<Argument<'a>> {
        self.slots(is_named).get(index).map(|slot| Argument(self.0, slot))
    }

    /// The positional arguments from `first` on.
    #[inline(always)]
    pub(crate) fn rest(self, first: usize) -> impl ExactSizeIterator<Item = Argument<'a>> {
        let slots = self.slots(false).get(first..).unwrap_or_default();
        slots.iter().map(move |slot| Argument(self.0, slot))
    }
}

impl<'a> Argument<'a> {
    #[inline(always)]
    pub(crate) fn slot(self) -> &'a Slot<'a> {
        self.1
    }

    #[inline(always)]
    pub(crate) fn is_absent(self) -> bool {
        self.1.is_absent()
    }

    #[inline(always)]
    pub(crate) fn node(self) -> Result<Node<'a>> {
        // SAFETY: the slot is this frame's, and what it borrows lasts for the call.
        unsafe { self.0.node(self.1) }
    }
}
