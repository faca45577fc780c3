//! The inside of an object: its class, and a value that can be borrowed or moved out.
//!
//! Invariants: `class` is that of `T`, and no other type has it. The value is there unless the
//! state is `UsedUp`.
#![allow(unsafe_code)]

use super::ObjectType;
use crate::dialect::DEFAULT_RULES;
use crate::meta::Class;
use crate::{Error, ErrorKind, Locked, ReadGuard, Result, Type, WriteGuard};
use core::mem::ManuallyDrop;
use core::ptr;

pub(super) struct ObjectCell<T: ?Sized> {
    class: &'static Class,
    slot: Locked<Slot<T>>,
}

struct Slot<T: ?Sized> {
    state: State,
    value: ManuallyDrop<T>,
}

#[derive(Clone, Copy, PartialEq)]
enum State {
    Changeable,
    ReadOnly(ReadOnly),
    UsedUp,
}

/// Why an object cannot be changed.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum ReadOnly {
    /// A change would be lost.
    CopyOfProperty,
    /// The host makes the constant anew each time that it is read.
    CopyOfConstant,
    /// All scripts have this very object.
    Constant,
}

/// Who wants to change an object.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Claimant {
    /// Rust code with a reference of its own, so that a change to a copy need not be lost.
    Holder,
    Parameter,
}

/// The right to change an object's value or move it out. Dropping it leaves the object as it was.
pub(crate) struct Reserved<'a, T>(WriteGuard<'a, Slot<T>>);

impl<T: ?Sized> ObjectCell<T> {
    #[inline]
    pub(super) fn class(&self) -> &'static Class {
        self.class
    }

    pub(super) fn is_used_up(&self) -> bool {
        self.state() == Some(State::UsedUp)
    }

    pub(super) fn protect(&self, why: ReadOnly) {
        match self.slot.try_borrow_mut() {
            Ok(mut slot) if slot.state == State::Changeable => slot.state = State::ReadOnly(why),
            _ => {}
        }
    }

    pub(super) fn is_protected_copy(&self) -> bool {
        matches!(self.state(), Some(State::ReadOnly(why)) if why != ReadOnly::Constant)
    }

    /// Returns whether it was read-only and no longer is.
    pub(super) fn unprotect(&self) -> bool {
        let slot = self.slot.try_borrow_mut().ok();
        let read_only = slot.filter(|slot| matches!(slot.state, State::ReadOnly(_)));
        read_only.map(|mut slot| slot.state = State::Changeable).is_some()
    }

    /// Shows the value if it is there. Returns `false` if that would fail or mean waiting.
    pub(super) fn inspect(&self, look: impl FnOnce(&T)) -> bool {
        let Some(slot) = crate::sync::read_now(&self.slot) else { return false };
        if slot.state != State::UsedUp {
            look(&slot.value);
        }
        true
    }

    /// `None` while the value is being changed.
    fn state(&self) -> Option<State> {
        self.slot.try_borrow().ok().map(|slot| slot.state)
    }

    #[inline]
    pub(super) fn downcast<U: ObjectType>(&self) -> Result<&ObjectCell<U>> {
        self.try_downcast().ok_or_else(|| is_not(self.class, U::CLASS))
    }

    #[inline(always)]
    pub(super) fn try_downcast<U: ObjectType>(&self) -> Option<&ObjectCell<U>> {
        // SAFETY: only `U` has this class, so the cell was made as an `ObjectCell<U>`.
        (self.class == U::CLASS).then(|| unsafe { &*ptr::from_ref(self).cast::<ObjectCell<U>>() })
    }
}

impl<T: ObjectType> ObjectCell<T> {
    #[inline]
    pub(super) fn new(value: T) -> Self {
        let state = State::Changeable;
        Self { class: T::CLASS, slot: Locked::new(Slot { state, value: ManuallyDrop::new(value) }) }
    }

    #[inline]
    pub(super) fn borrow(&self) -> Result<ReadGuard<'_, T>> {
        match self.slot.try_borrow() {
            Ok(slot) if slot.state != State::UsedUp => Ok(ReadGuard::map(slot, |it| &*it.value)),
            other => Err(refusal(self.class, other.ok().map(|slot| slot.state))),
        }
    }

    /// Like `borrow`, with no code for saying why not.
    #[inline(always)]
    pub(super) fn try_borrow(&self) -> Option<ReadGuard<'_, T>> {
        let slot = self.slot.try_borrow().ok().filter(|slot| slot.state != State::UsedUp)?;
        Some(ReadGuard::map(slot, |slot| &*slot.value))
    }

    #[inline(always)]
    pub(super) fn try_borrow_mut(&self) -> Option<WriteGuard<'_, T>> {
        let slot =
            self.slot.try_borrow_mut().ok().filter(|slot| slot.state == State::Changeable)?;
        Some(WriteGuard::map(slot, |slot| &mut *slot.value))
    }

    #[inline]
    pub(super) fn reserve(&self, claimant: Claimant) -> Result<Reserved<'_, T>> {
        let allows = |state| match state {
            State::Changeable => true,
            State::ReadOnly(ReadOnly::Constant) | State::UsedUp => false,
            State::ReadOnly(_) => claimant == Claimant::Holder,
        };
        match self.slot.try_borrow_mut() {
            Ok(slot) if allows(slot.state) => Ok(Reserved(slot)),
            other => Err(refusal(self.class, other.ok().map(|slot| slot.state))),
        }
    }
}

impl<'a, T> Reserved<'a, T> {
    #[inline]
    pub(crate) fn into_guard(self) -> WriteGuard<'a, T> {
        WriteGuard::map(self.0, |slot| &mut *slot.value)
    }

    #[inline]
    pub(crate) fn take(mut self) -> T {
        self.0.state = State::UsedUp;
        // SAFETY: the value was there when it was reserved, and the state now says that it is gone.
        unsafe { ManuallyDrop::take(&mut self.0.value) }
    }
}

impl<T: ?Sized> Drop for Slot<T> {
    fn drop(&mut self) {
        if self.state != State::UsedUp {
            // SAFETY: the value is there, and this is its last use.
            unsafe { ManuallyDrop::drop(&mut self.value) }
        }
    }
}

#[cold]
fn refusal(class: &Class, state: Option<State>) -> Error {
    let why = match state {
        None | Some(State::Changeable) => "is already in use",
        Some(State::UsedUp) => "was used up by an earlier call",
        Some(State::ReadOnly(ReadOnly::Constant | ReadOnly::CopyOfConstant)) => {
            "is a constant, and cannot be changed"
        }
        Some(State::ReadOnly(ReadOnly::CopyOfProperty)) => {
            "is a copy of a property, so a change would be lost; assign to the property instead"
        }
    };
    Error::new(ErrorKind::State, format_args!("this {} {why}", class.name()))
}

#[cold]
fn is_not(class: &Class, wanted: &'static Class) -> Error {
    Error::mismatch(Type::Object(wanted), class.name(), &DEFAULT_RULES)
}
