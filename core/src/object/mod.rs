mod borrow;
#[cfg(feature = "std")]
mod deep_copy;
mod garbage;
mod handle;
mod header;
mod iter;
mod trace;
mod traced;
mod weak;

pub(crate) use borrow::{ObjectRef, Payload, Reserved};
#[cfg(feature = "std")]
pub use deep_copy::DeepCopy;
pub(crate) use garbage::collect as collect_garbage;
pub use handle::Handle;
pub(crate) use header::Header;
pub use iter::Iter;
pub(crate) use iter::IteratorObject;
pub(crate) use trace::Reach;
pub use trace::{Trace, Tracer};
pub(crate) use weak::Watcher;
pub use weak::WeakObject;

use crate::meta::Class;
use crate::meta::entry::EntryKind;
use crate::raw::{ClassOf, IsSync, ObjectCell};
use crate::{Limits, MaybeSend, Result, Shared, Value};
use alloc::string::String;
use core::any::Any;
use core::fmt;
use core::sync::atomic::Ordering::Relaxed;
use header::Status;

/// A Rust type that travels through scripts as an [`Object`](struct@Object).
/// Implement it with [`#[derive(Object)]`](derive@crate::Object). With the `send` feature it must
/// be `Send`.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not an object type",
    note = "add `#[derive(primop::Object)]` to it"
)]
pub trait ObjectType: Any + Sized + MaybeSend {
    #[doc(hidden)]
    const __CLASS: &'static ClassOf<Self>;

    #[doc(hidden)]
    const CLASS: &'static Class = Self::__CLASS.get();

    #[doc(hidden)]
    const __IS_SYNC: IsSync<Self> = IsSync::UNKNOWN;
}

/// A shared, mutable Rust value of any [`ObjectType`]. Clones refer to the same value.
///
/// With the `send` feature it is `Send` and `Sync`, and a borrow waits for those of other threads
/// as that of a [`Locked`](crate::Locked) value does. Only readers of a type that is `Sync` do not wait
/// for each other.
///
/// ```
/// use primop::Object;
///
/// #[derive(Object)]
/// struct Counter(u32);
///
/// let counter = Object::new(Counter(1));
/// counter.clone().borrow_mut::<Counter>()?.0 += 1;
/// assert_eq!(counter.borrow::<Counter>()?.0, 2);
/// # Ok::<(), primop::Error>(())
/// ```
pub struct Object(Shared<ObjectCell>);

impl Clone for Object {
    #[inline]
    fn clone(&self) -> Self {
        #[cfg(feature = "std")]
        if let Some(copy) = deep_copy::redirect(self) {
            return copy;
        }
        self.share()
    }
}

impl Object {
    #[inline]
    fn share(&self) -> Self {
        Self(self.0.clone())
    }

    /// Wraps a value.
    #[inline]
    pub fn new<T: ObjectType>(value: T) -> Self {
        Self(Shared::new(ObjectCell::new(value)))
    }

    /// Describes the value's type.
    #[inline]
    pub fn class(&self) -> &'static Class {
        self.0.class()
    }

    /// Whether the value is a `T`.
    #[inline]
    pub fn is<T: ObjectType>(&self) -> bool {
        self.class() == T::CLASS
    }

    /// Whether [`take`](Self::take), or a method that takes `self`, has moved the value out.
    pub fn is_used_up(&self) -> bool {
        self.0.header.status().is_gone()
    }

    /// Counts the times that the value was borrowed to be changed, or moved out. The count wraps. If
    /// it is the same before and after a call, the call has not had a `&mut` to the value.
    #[inline]
    pub fn change_count(&self) -> u32 {
        self.0.header.changes()
    }

    /// Makes an object read-only if an entry of this kind has just made it, and a change to it would
    /// be lost or would change a constant.
    #[inline]
    pub(crate) fn protect_as_result_of(&self, kind: EntryKind, is_shared: impl FnOnce() -> bool) {
        let status = match kind {
            EntryKind::Constant if is_shared() => Status::Constant,
            EntryKind::Constant => Status::CopyOfConstant,
            EntryKind::Getter | EntryKind::StaticGetter if self.class().has_copy() => {
                Status::CopyOfProperty
            }
            _ => return,
        };
        if self.reference_count() == 1 && self.0.header.status() == Status::Changeable {
            self.0.header.set_status(status);
        }
    }

    /// Whether it is a copy of a property or constant that builtins refuse to change, on a host that
    /// [protects copies](crate::Host::PROTECTS_COPIES).
    #[inline]
    pub fn is_protected_copy(&self) -> bool {
        self.0.header.status().is_copy()
    }

    /// Lets builtins change a [protected copy](Self::is_protected_copy), once the host knows that
    /// the script has stored it. It tells whether the object was one.
    pub fn unlock_copy(&self) -> bool {
        let status = self.0.header.status();
        status.is_copy() && self.0.header.change_status(status, Status::Changeable)
    }

    /// A new object that holds a clone of the value, or `None` if the type is not `Clone`.
    pub fn copy(&self) -> Result<Option<Self>> {
        self.class().copy_of(self).transpose()
    }

    /// The contents as plain values, or `None` if the type does not show any.
    /// [`Class::from_contents`] is the way back.
    pub fn contents(&self) -> Result<Option<Value>> {
        self.class().contents_of(self).transpose()
    }

    /// The `Display` text, or `None` if the type is not marked `#[primop(display)]`. Fails as
    /// [`borrow`](Self::borrow) does, and past the default [`Limits`].
    pub fn display(&self) -> Result<Option<String>> {
        self.class().display_of(self, &Limits::new()).transpose()
    }

    /// A number that is equal just for the very same object, while it lives.
    #[inline]
    pub fn identity(&self) -> usize {
        Shared::as_ptr(&self.0).addr()
    }

    /// Whether this is not the only clone of the object.
    #[inline]
    pub fn is_shared(&self) -> bool {
        self.clone_count() > 1
    }

    /// Counts the clones of the object and its [weak references](WeakObject).
    #[inline]
    pub fn reference_count(&self) -> usize {
        let watchers = self.0.header.watchers.load(Relaxed).into();
        self.clone_count() + Shared::weak_count(&self.0).saturating_sub(watchers)
    }

    #[inline]
    pub(crate) fn clone_count(&self) -> usize {
        Shared::strong_count(&self.0)
    }

    /// Whether `value` lies inside this object.
    #[inline]
    pub(crate) fn holds<T>(&self, value: &T) -> bool {
        let offset = core::ptr::from_ref(value).addr().wrapping_sub(self.identity());
        offset.saturating_add(size_of::<T>()) <= size_of_val(&*self.0)
    }
}

/// The attachment of a call that makes a constant once, for all scripts.
pub(crate) struct SharedConstant;

impl fmt::Debug for Object {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(&Value::Object(self.clone()), f)
    }
}
