//! Values that a builtin has read or made. Each lies in the arena, so that its slot can borrow from
//! it, and its place is used again once the last [`Hold`] on it is gone.

use super::{Frame, Slot};
use crate::host::look;
use crate::{Host, Peek, Value};
use core::cell::{Cell, UnsafeCell};
use core::marker::PhantomData;
use core::mem::transmute;
use core::ptr::{self, NonNull};

/// The places that are free. All of one frame's are `Held<V>` for its host type.
#[derive(Default)]
pub(super) struct Pool(Cell<Option<NonNull<Header>>>);

#[repr(C)]
pub(crate) struct Header {
    /// First, so that a held slot is found just as a lent one is.
    slot: UnsafeCell<Slot<'static>>,
    holds: Cell<usize>,
    next_free: Cell<Option<NonNull<Header>>>,
    frame: *const Frame,
    /// A value that the host does not have, or the contents of its [`Peek::Handle`].
    plain: UnsafeCell<Option<Value>>,
}

/// Invariant: the values change only while there is no hold, or through the only one.
#[repr(C)]
struct Held<V> {
    header: Header,
    host: UnsafeCell<Option<V>>,
}

/// A counted reference to a held value.
pub(crate) struct Hold<'a>(NonNull<Header>, PhantomData<&'a Frame>);

impl<'a> Hold<'a> {
    /// # Safety
    ///
    /// `V` must be the frame's host type.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) unsafe fn new<V: Host>(
        frame: &'a Frame,
        host: Option<V>,
        plain: Option<Value>,
    ) -> Self {
        let header = frame.held.0.get().unwrap_or_else(|| {
            let header = Header {
                holds: Cell::new(0),
                next_free: Cell::new(None),
                frame,
                slot: UnsafeCell::new(Slot::ABSENT),
                plain: UnsafeCell::new(None),
            };
            let held = Held::<V> { header, host: UnsafeCell::new(None) };
            // SAFETY: the host's values outlive the frame.
            NonNull::from(unsafe { frame.arena.keep(held) }).cast()
        });
        // SAFETY: the place is a free `Held<V>`, so both values are `None` and nothing borrows
        // them. The slot's borrows are handed out only for as long as a hold lasts.
        unsafe {
            let held = header.cast::<Held<V>>().as_ref();
            frame.held.0.set(held.header.next_free.get());
            held.header.holds.set(1);
            held.host.get().write(host);
            held.header.plain.get().write(plain);
            let (host, plain) = (&*held.host.get(), &*held.header.plain.get());
            let slot = Slot {
                peek: plain
                    .as_ref()
                    .map(Value::peek)
                    .or(host.as_ref().map(look))
                    .unwrap_or(Peek::Nil),
                host: host.as_ref().map_or(ptr::null(), |host| ptr::from_ref(host).cast()),
            };
            held.header.slot.get().write(transmute::<Slot<'_>, Slot<'static>>(slot));
        }
        Self(header, PhantomData)
    }

    #[inline]
    fn header(&self) -> &Header {
        // SAFETY: the arena keeps it as long as the frame.
        unsafe { self.0.as_ref() }
    }

    #[inline]
    pub(super) fn frame(&self) -> &'a Frame {
        // SAFETY: `new` took it from a `&'a Frame`.
        unsafe { &*self.header().frame }
    }

    #[inline]
    pub(super) fn slot(&self) -> &Slot<'_> {
        // SAFETY: by the invariant, neither it nor what it borrows can change while this hold is
        // borrowed.
        unsafe { &*self.header().slot.get() }
    }

    #[inline]
    pub(super) fn plain(&self) -> Option<&Value> {
        // SAFETY: by the invariant, it cannot change while this hold is borrowed.
        unsafe { (*self.header().plain.get()).as_ref() }
    }

    /// Moves the host's value out, if this is the only hold on it.
    ///
    /// # Safety
    ///
    /// `V` must be the frame's host type, and the slot must not be used again.
    #[inline]
    pub(super) unsafe fn take<V>(&mut self) -> Option<V> {
        // SAFETY: nothing else can borrow the value.
        let take = || unsafe { (*self.0.cast::<Held<V>>().as_ref().host.get()).take() };
        (self.header().holds.get() == 1).then(take)?
    }
}

/// Drops a value and frees its place.
///
/// # Safety
///
/// `V` must be the frame's host type, and there must be no hold left.
#[inline]
pub(super) unsafe fn free<V>(header: NonNull<Header>) {
    // SAFETY: the caller's promise is the one needed. The values are dropped last, since that may
    // run code that holds another.
    unsafe {
        let held = header.cast::<Held<V>>().as_ref();
        let _values = ((*held.host.get()).take(), (*held.header.plain.get()).take());
        held.header.next_free.set((*held.header.frame).held.0.replace(Some(header)));
    }
}

impl Clone for Hold<'_> {
    #[inline]
    fn clone(&self) -> Self {
        let holds = &self.header().holds;
        holds.set(holds.get().saturating_add(1));
        Self(self.0, PhantomData)
    }
}

impl Drop for Hold<'_> {
    #[inline]
    fn drop(&mut self) {
        match self.header().holds.get() {
            // SAFETY: this was the last hold, and the bridge is that of its frame.
            1 => unsafe { self.frame().bridge.free(self.0) },
            // A count that has saturated stays so, and the value lasts as long as the call.
            usize::MAX => {}
            holds => self.header().holds.set(holds - 1),
        }
    }
}
