//! A call's arguments, from the host's side to the builtin's wrapper.

use super::{Frame, Node, Outcome, Tagged};
use crate::host::look;
use crate::inline_vec::InlineVec;
use crate::{Host, Peek, Result};
use core::cell::Cell;
use core::mem::transmute;
use core::{ptr, slice};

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
    pub(super) const ABSENT: Self = Self::plain(Peek::Handle);

    #[inline(always)]
    pub(super) const fn plain(peek: Peek<'a>) -> Self {
        Self { peek, host: ptr::null() }
    }

    #[inline(always)]
    pub(super) fn of<V: Host>(value: &'a V) -> Self {
        Self { peek: look(value), host: ptr::from_ref(value).cast() }
    }

    #[inline(always)]
    pub(crate) fn peek(&self) -> &Peek<'a> {
        &self.peek
    }

    #[inline(always)]
    pub(crate) fn is_absent(&self) -> bool {
        matches!(self.peek, Peek::Handle) && self.host.is_null()
    }
}

/// The arguments of a call that has not started yet.
pub(crate) struct Slots<'a> {
    frame: &'a Frame,
    slots: &'a mut [Slot<'a>],
}

/// The arguments of the running wrapper: the positional ones, and then the keyword-only ones.
pub(super) struct Running {
    first: Cell<*const Slot<'static>>,
    positional: Cell<usize>,
    named: Cell<usize>,
}

impl Running {
    #[inline(always)]
    pub(super) const fn new() -> Self {
        Self { first: Cell::new(ptr::dangling()), positional: Cell::new(0), named: Cell::new(0) }
    }
}

impl<'a> Slots<'a> {
    /// # Safety
    ///
    /// `V` must be the frame's host type, and the slots and values must outlive the frame.
    #[inline(always)]
    pub(super) unsafe fn new<V>(frame: &'a Frame, tagged: Tagged<'_, '_, V>) -> Self {
        // SAFETY: by the caller's promise. Whoever owns the slots does not read them again.
        Self { frame, slots: unsafe { transmute::<&mut [Slot<'_>], &mut [Slot<'a>]>(tagged.0) } }
    }

    #[inline(always)]
    pub(crate) fn frame(&self) -> &Frame {
        self.frame
    }

    #[inline(always)]
    pub(super) fn whole_frame(&self) -> &'a Frame {
        self.frame
    }

    #[inline(always)]
    pub(crate) fn as_slice(&self) -> &[Slot<'a>] {
        self.slots
    }

    #[inline]
    pub(crate) fn node(&self, index: usize) -> Result<Node<'_>> {
        // SAFETY: the slots are this frame's.
        unsafe { self.frame.node(&self.slots[index]) }
    }

    /// Puts what `change` makes of an argument in its place. A list, map or function that the host
    /// does not have is not put, since a slot has no room for it.
    #[inline]
    pub(crate) fn change(
        &mut self,
        index: usize,
        change: impl FnOnce(Node<'_>) -> Result<Node<'_>>,
    ) -> Result<()> {
        let node = change(self.node(index)?)?;
        let needs_host = matches!(node.peek(), Peek::List | Peek::Map | Peek::Function);
        if ptr::eq(node.frame(), self.frame) && (node.is_in_host() || !needs_host) {
            // SAFETY: what the slot borrows is an argument or is now kept, and so lasts for `'a`.
            self.slots[index] = unsafe { transmute::<Slot<'_>, Slot<'a>>(node.into_slot()) };
        }
        Ok(())
    }

    pub(crate) fn leave_out(&mut self, index: usize) {
        self.slots[index] = Slot::ABSENT;
    }

    /// Lays out `len` arguments anew: the first `kept` stay where they are, and `place` says where
    /// each later one goes. `None` means that one had no place, or two the same.
    #[inline]
    pub(crate) fn arranged(
        &self,
        kept: usize,
        len: usize,
        place: impl Fn(usize) -> Option<usize>,
    ) -> Option<Self> {
        let (staying, moving) = self.slots.split_at(kept);
        // SAFETY: dropping slots uses nothing.
        let slots = unsafe { self.frame.arena.keep(InlineVec::<_, 8>::new()) };
        slots.fill(len, |index| Ok::<_, ()>(*staying.get(index).unwrap_or(&Slot::ABSENT))).ok()?;
        for (nth, slot) in moving.iter().enumerate() {
            *slots.get_mut(place(nth)?).filter(|place| place.is_absent())? = *slot;
        }
        Some(Self { frame: self.frame, slots })
    }

    /// Runs a wrapper. The slots from `named` on are for its keyword-only parameters.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn run(self, wrapper: impl FnOnce(Call<'_>) -> Outcome, named: usize) -> Outcome {
        let (running, named) = (&self.frame.running, named.min(self.slots.len()));
        running.first.set(self.slots.as_ptr().cast());
        running.positional.set(named);
        running.named.set(self.slots.len() - named);
        wrapper(Call(self.frame))
    }
}

impl Frame {
    /// # Safety
    ///
    /// The slot must be of this frame's host.
    #[inline]
    unsafe fn node<'a>(&'a self, slot: &'a Slot<'a>) -> Result<Node<'a>> {
        // SAFETY: the caller's promise is the one needed.
        unsafe {
            match slot.peek {
                Peek::Handle => self.bridge.hold_clone(self, slot).map(Node::held),
                _ => Ok(Node::new(self, slot)),
            }
        }
    }

    /// The running wrapper's positional or keyword-only arguments.
    #[inline(always)]
    fn slots(&self, is_named: bool) -> &[Slot<'_>] {
        let Running { first, positional, named } = &self.running;
        // SAFETY: there are none, or `run` has given up slots that outlive the frame.
        unsafe {
            let (skipped, len) = if is_named { (positional.get(), named) } else { (0, positional) };
            slice::from_raw_parts(first.get().add(skipped).cast(), len.get())
        }
    }

    /// The running wrapper's argument that is `wanted`.
    #[inline]
    pub(super) fn find_argument(&self, wanted: impl Fn(&Slot<'_>) -> bool) -> Option<Node<'_>> {
        let find = |is_named| self.slots(is_named).iter().find(|slot| wanted(slot));
        // SAFETY: the slots are this frame's.
        find(false).or_else(|| find(true)).map(|slot| unsafe { Node::new(self, slot) })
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

    /// The argument at `index` among the positional or the keyword-only ones, if it was given.
    #[inline(always)]
    pub(crate) fn argument(self, is_named: bool, index: usize) -> Option<Argument<'a>> {
        self.0.slots(is_named).get(index).map(|slot| Argument(self.0, slot))
    }

    /// Counts the positional arguments from `first` on, and gives each by its place among them.
    #[inline(always)]
    pub(crate) fn rest(self, first: usize) -> (usize, impl Fn(usize) -> Argument<'a>) {
        let slots = self.0.slots(false).get(first..).unwrap_or_default();
        (slots.len(), move |nth| Argument(self.0, &slots[nth]))
    }
}

impl<'a> Argument<'a> {
    #[inline(always)]
    pub(crate) fn slot(self) -> &'a Slot<'a> {
        self.1
    }

    /// The value as it lies in its slot, which is all of it unless that is a handle.
    #[inline(always)]
    pub(crate) fn lent(self) -> Node<'a> {
        // SAFETY: the slot is this frame's.
        unsafe { Node::new(self.0, self.1) }
    }

    #[inline(always)]
    pub(crate) fn node(self) -> Result<Node<'a>> {
        // SAFETY: the slot is this frame's.
        unsafe { self.0.node(self.1) }
    }
}
