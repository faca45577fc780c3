//! The way back from a pointer that has lost its host's type, for builtins that name that type.

use super::{Argument, Frame, HostSide, Node};
use crate::Host;
use alloc::vec::Vec;
use core::any::{Any, TypeId};
use core::fmt;
use core::marker::PhantomData;
use core::ops::Deref;
use core::ptr::{self, NonNull};

/// Shows that the host `V` borrows nothing, so that builtins can name it.
/// See [`Host::OWN_VALUES`].
pub struct OwnValues<V> {
    type_id: fn() -> TypeId,
    pub(in crate::frame) view: fn(&dyn Any) -> Option<&V>,
    pub(in crate::frame) take: fn(&mut dyn Any) -> Option<V>,
    pub(in crate::frame) take_list: fn(&mut dyn Any) -> Option<Vec<V>>,
    /// That of a `V<'static>` must not pass for that of a `V<'a>`.
    _invariant: PhantomData<fn(V) -> V>,
}

impl<V: 'static> OwnValues<V> {
    /// The one there is for `V`.
    pub const NEW: Self = Self {
        type_id: TypeId::of::<V>,
        view: |value| value.downcast_ref(),
        take: |place| place.downcast_mut().and_then(Option::take),
        take_list: |place| place.downcast_mut().and_then(Option::take),
        _invariant: PhantomData,
    };
}

impl<V> fmt::Debug for OwnValues<V> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("OwnValues").finish_non_exhaustive()
    }
}

/// A builtin's request to borrow something inside a value. See [`Host::lend_parts`].
pub struct Parts<'v> {
    wanted: TypeId,
    /// An `Option<&'v T>` of the type wanted.
    place: NonNull<()>,
    frame: &'v Frame,
    may_hold: &'v dyn Fn() -> bool,
    _invariant: PhantomData<fn(&'v ()) -> &'v ()>,
}

impl<'v> Parts<'v> {
    /// Lends `part`, if the builtin wants a `&T`.
    #[inline]
    pub fn offer<T: ?Sized + 'static>(&mut self, part: &'v T) {
        if self.wanted == TypeId::of::<T>() {
            // SAFETY: `Argument::part` made the place for this very `T`, and it outlives the one
            // borrow of `self` that leaves that function.
            unsafe { self.place.cast().write(Some(part)) }
        }
    }

    /// Holds the guard of a lock or a `RefCell` until the call ends, so that what it guards can be
    /// offered. It declines if the builtin might reach the same value in another way: through
    /// another argument, a callback or the VM. The builtin then gets a shallow copy.
    #[inline]
    pub fn hold<G: Deref + 'v>(
        &mut self,
        guard: impl FnOnce() -> Option<G>,
    ) -> Option<&'v G::Target> {
        let guard = (self.may_hold)().then(guard)??;
        // SAFETY: `lend_parts` works for any `'v`, so the guard borrows only from the host's value.
        // That outlives the arena or was kept in it earlier.
        Some(&**unsafe { self.frame.arena.keep(guard) })
    }
}

impl fmt::Debug for Parts<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Parts").finish_non_exhaustive()
    }
}

/// The part of the bridge that memory safety rests on. In each unsafe method, `value` must point to
/// a value of this side's host type that lives for as long as `self` is borrowed.
pub(crate) trait Typed {
    fn is_host(&self, ty: TypeId) -> bool;
    unsafe fn as_own(&self, value: NonNull<()>) -> Option<&dyn Any>;
    unsafe fn lend_parts<'v>(&'v self, value: NonNull<()>, parts: &mut Parts<'v>);
}

impl<V: Host> Typed for HostSide<'_, V> {
    fn is_host(&self, ty: TypeId) -> bool {
        V::OWN_VALUES.is_some_and(|own| (own.type_id)() == ty)
    }

    unsafe fn as_own(&self, value: NonNull<()>) -> Option<&dyn Any> {
        // SAFETY: this side's host type is `V`, and the value outlives the borrow of `self`.
        unsafe { value.cast::<V>().as_ref() }.as_own()
    }

    unsafe fn lend_parts<'v>(&'v self, value: NonNull<()>, parts: &mut Parts<'v>) {
        // SAFETY: this side's host type is `V`, and the value lives for `'v`.
        unsafe { value.cast::<V>().as_ref() }.lend_parts(parts);
    }
}

impl Frame {
    /// The host's side, if its type is `V`.
    #[inline]
    pub(crate) fn side<V: Host + 'static>(&self) -> Option<&HostSide<'_, V>> {
        // SAFETY: the bridge is a side that outlives the frame. An `OwnValues` has the id of exactly
        // its host type, which has no lifetime but `'static`. The side's own lifetime only gets
        // shorter, and its reference to the VM is never replaced.
        let side = || unsafe { &*ptr::from_ref(self.bridge).cast() };
        self.bridge.is_host(TypeId::of::<V>()).then(side)
    }
}

impl<'a> Argument<'_, 'a> {
    #[inline]
    fn host(self) -> Option<NonNull<()>> {
        NonNull::new(self.slot.host.cast_mut())
    }

    /// The host's value, if it has one and its type is `V`.
    #[inline]
    pub(crate) fn value<V: Host + 'static>(self) -> Option<&'a V> {
        let host = self.frame.side::<V>().and(self.host())?;
        // SAFETY: the frame's host type is `V`, and an argument's value lasts until the call ends.
        Some(unsafe { host.cast().as_ref() })
    }

    #[inline]
    pub(crate) fn as_own(self) -> Option<&'a dyn Any> {
        // SAFETY: the value is of this frame's host, and lasts until the call ends.
        unsafe { self.frame.bridge.as_own(self.host()?) }
    }

    /// A `T` inside the value, if the host lends one.
    #[inline]
    pub(crate) fn part<T: ?Sized + 'static>(self, may_hold: &dyn Fn() -> bool) -> Option<&'a T> {
        let mut found = None::<&'a T>;
        let mut parts = Parts {
            wanted: TypeId::of::<T>(),
            place: NonNull::from(&mut found).cast(),
            frame: self.frame,
            may_hold,
            _invariant: PhantomData,
        };
        // SAFETY: the value is of this frame's host, and lasts until the call ends. So does all that
        // the host can offer, since it must work for any lifetime that the value has.
        unsafe { self.frame.bridge.lend_parts(self.host()?, &mut parts) }
        found
    }
}

impl Node<'_> {
    #[inline]
    pub(crate) fn as_own(&self) -> Option<&dyn Any> {
        // SAFETY: the value is of this frame's host, and lives as long as the node.
        unsafe { self.frame().bridge.as_own(self.host()?) }
    }
}
