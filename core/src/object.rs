mod cell;
mod handle;
mod iter;
mod trace;
mod traced;

pub(crate) use cell::Reserved;
pub use handle::Handle;
pub use iter::Iter;
pub(crate) use iter::{ITERATOR, IteratorObject};
pub use trace::{Trace, Tracer};

use crate::flat_rc::{Chain, FlatRc};
use crate::meta::Class;
use crate::meta::entry::EntryKind;
use crate::{MaybeSend, ReadGuard, Result, Shared, Value, WeakShared, WriteGuard};
use alloc::string::String;
use cell::{Claimant, ObjectCell, ReadOnly};
use core::any::Any;
use core::fmt;

/// A Rust type that travels through scripts as an [`Object`](struct@Object).
/// Implement it with [`#[derive(Object)]`](derive@crate::Object). With the `send` feature it must
/// be `Send`.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not an object type",
    note = "add `#[derive(primop::Object)]` to it"
)]
pub trait ObjectType: Any + Sized + MaybeSend {
    #[doc(hidden)]
    const CLASS: &'static Class;
}

/// A shared, mutable Rust value of any [`ObjectType`]. Clones refer to the same value.
///
/// With the `send` feature it is `Send` and `Sync`, and a borrow waits for those of other threads
/// as that of a [`Locked`](crate::Locked) value does.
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
#[derive(Clone)]
pub struct Object(FlatRc<ObjectCell<Erased>>);

#[cfg(feature = "send")]
type Erased = dyn Any + Send;
#[cfg(not(feature = "send"))]
type Erased = dyn Any;

impl Object {
    /// Wraps a value.
    #[inline]
    pub fn new<T: ObjectType>(value: T) -> Self {
        Self(FlatRc::new(Shared::new(ObjectCell::new(value))))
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

    /// Borrows the value. Fails if it is not a `T`, is being changed, or is used up.
    #[inline]
    pub fn borrow<T: ObjectType>(&self) -> Result<ReadGuard<'_, T>> {
        self.0.downcast()?.borrow()
    }

    /// Borrows the value to change it. Fails if it is not a `T`, is in use, is used up, or is a
    /// constant that scripts share.
    #[inline]
    pub fn borrow_mut<T: ObjectType>(&self) -> Result<WriteGuard<'_, T>> {
        self.0.downcast()?.reserve(Claimant::Holder).map(Reserved::into_guard)
    }

    /// Moves the value out, which uses the object up for all who hold it. Fails as
    /// [`borrow_mut`](Self::borrow_mut) does.
    pub fn take<T: ObjectType>(&self) -> Result<T> {
        self.0.downcast()?.reserve(Claimant::Holder).map(Reserved::take)
    }

    /// For a parameter that changes the object or uses it up, and cannot keep it.
    #[inline]
    pub(crate) fn reserve<T: ObjectType>(&self) -> Result<Reserved<'_, T>> {
        self.0.downcast()?.reserve(Claimant::Parameter)
    }

    /// Whether [`take`](Self::take), or a method that takes `self`, has moved the value out.
    pub fn is_used_up(&self) -> bool {
        self.0.is_used_up()
    }

    /// Makes an object read-only if an entry of this kind has just made it, and a change to it would
    /// be lost or would change a constant.
    #[inline]
    pub(crate) fn protect_as_result_of(&self, kind: EntryKind, is_shared: impl FnOnce() -> bool) {
        let why = match kind {
            EntryKind::Constant if is_shared() => ReadOnly::Constant,
            EntryKind::Constant => ReadOnly::CopyOfConstant,
            EntryKind::Getter | EntryKind::StaticGetter if self.class().has_copy() => {
                ReadOnly::CopyOfProperty
            }
            _ => return,
        };
        if self.reference_count() == 1 {
            self.0.protect(why);
        }
    }

    pub(crate) fn is_protected_copy(&self) -> bool {
        self.0.is_protected_copy()
    }

    pub(crate) fn unprotect(&self) -> bool {
        self.0.unprotect()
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
    /// [`borrow`](Self::borrow) does.
    pub fn display(&self) -> Result<Option<String>> {
        self.class().display_of(self).transpose()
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
        self.clone_count() + Shared::weak_count(&self.0)
    }

    #[inline]
    pub(crate) fn clone_count(&self) -> usize {
        Shared::strong_count(&self.0)
    }

    /// Like `borrow`, for a caller that words the error later.
    #[inline(always)]
    pub(crate) fn try_borrow<T: ObjectType>(&self) -> Option<ReadGuard<'_, T>> {
        self.0.try_downcast()?.try_borrow()
    }

    #[inline(always)]
    pub(crate) fn try_borrow_mut<T: ObjectType>(&self) -> Option<WriteGuard<'_, T>> {
        self.0.try_downcast()?.try_borrow_mut()
    }

    /// Whether `value` lies inside this object.
    #[inline]
    pub(crate) fn holds<T>(&self, value: &T) -> bool {
        let offset = core::ptr::from_ref(value).addr().wrapping_sub(self.identity());
        offset.saturating_add(size_of::<T>()) <= size_of_val(&**self.0)
    }

    /// A reference that does not keep the value alive.
    pub fn downgrade(&self) -> WeakObject {
        WeakObject(Shared::downgrade(&self.0))
    }
}

/// The attachment of a call that makes a constant once, for all scripts.
pub(crate) struct SharedConstant;

impl Chain for ObjectCell<Erased> {
    #[inline]
    fn may_hold_more(&self) -> bool {
        self.class().needs_drop()
    }
}

impl fmt::Debug for Object {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(&Value::Object(self.clone()), f)
    }
}

/// Refers to an [`Object`](struct@Object) without keeping it alive, for caches and weak references.
#[derive(Clone, Debug)]
pub struct WeakObject(WeakShared<ObjectCell<Erased>>);

impl WeakObject {
    /// The object, unless its last clone has been dropped.
    pub fn upgrade(&self) -> Option<Object> {
        self.0.upgrade().map(FlatRc::new).map(Object)
    }
}
