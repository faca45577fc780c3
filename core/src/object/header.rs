//! What can be told of an object without borrowing it, and so without waiting for another thread.

use crate::meta::Class;
use crate::{Error, ErrorKind};
use core::sync::atomic::Ordering::Relaxed;
use core::sync::atomic::{AtomicBool, AtomicU8, AtomicU16, AtomicU32};

/// What may be done with an object's value.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Status {
    Changeable,
    /// A change would be lost.
    CopyOfProperty,
    /// The host makes the constant anew each time that it is read.
    CopyOfConstant,
    /// All scripts have this very object.
    Constant,
    UsedUp,
    /// Its value was dropped to end a cycle.
    Freed,
}

impl Status {
    const ALL: [Self; 6] = [
        Self::Changeable,
        Self::CopyOfProperty,
        Self::CopyOfConstant,
        Self::Constant,
        Self::UsedUp,
        Self::Freed,
    ];

    #[inline]
    pub(super) fn is_copy(self) -> bool {
        matches!(self, Self::CopyOfProperty | Self::CopyOfConstant)
    }

    #[inline]
    pub(super) fn is_gone(self) -> bool {
        matches!(self, Self::UsedUp | Self::Freed)
    }

    /// The error for a borrow that this status, or else another borrow, has ruled out.
    #[cold]
    pub(super) fn refusal(self, class: &Class, is_in_use: bool) -> Error {
        let why = match self {
            Self::UsedUp => "was used up by an earlier call",
            Self::Freed => "was freed with the cycle of objects that it was part of",
            Self::Constant | Self::CopyOfConstant if !is_in_use => {
                "is a constant, and cannot be changed"
            }
            Self::CopyOfProperty if !is_in_use => {
                "is a copy of a property, so a change would be lost; assign to the property instead"
            }
            _ => "is already in use",
        };
        Error::new(ErrorKind::State, format_args!("this {} {why}", class.name()))
    }
}

#[derive(Default)]
pub struct Header {
    status: AtomicU8,
    /// Set while a search for cycles has the object locked or has found it unreachable.
    pub(super) is_suspect: AtomicBool,
    /// How many of its weak references only serve that search.
    pub(super) watchers: AtomicU16,
    changes: AtomicU32,
}

impl Header {
    #[inline]
    pub(super) fn status(&self) -> Status {
        let index = usize::from(self.status.load(Relaxed));
        Status::ALL.get(index).copied().unwrap_or(Status::Freed)
    }

    /// Only whoever has the object to itself may call this.
    #[inline]
    pub(super) fn set_status(&self, status: Status) {
        self.status.store(status as u8, Relaxed);
    }

    pub(super) fn change_status(&self, old: Status, new: Status) -> bool {
        self.status.compare_exchange(old as u8, new as u8, Relaxed, Relaxed).is_ok()
    }

    #[inline]
    pub(super) fn changes(&self) -> u32 {
        self.changes.load(Relaxed)
    }

    /// The caller has the value borrowed, so no other thread is counting.
    #[inline]
    pub(super) fn count_change(&self) {
        self.changes.store(self.changes().wrapping_add(1), Relaxed);
    }
}
