use crate::flat_rc::FlatRc;
use crate::meta::Class;
use crate::{Error, ErrorKind, Result, Value};
use std::any::Any;
use std::cell::{Ref, RefCell, RefMut};
use std::fmt;
use std::rc::{Rc, Weak};

/// A Rust type that travels through scripts as an [`Object`](struct@Object).
/// Implement it with [`#[derive(Object)]`](derive@crate::Object).
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not an object type",
    note = "add `#[derive(primop::Object)]` to it"
)]
pub trait ObjectType: Any + Sized {
    #[doc(hidden)]
    const CLASS: &'static Class;
}

/// A shared, mutable Rust value of any [`ObjectType`]. Clones refer to the same value.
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
pub struct Object(FlatRc<Shared<dyn Any>>);

struct Shared<T: ?Sized> {
    class: &'static Class,
    value: RefCell<T>,
}

impl Object {
    /// Wraps a value.
    pub fn new<T: ObjectType>(value: T) -> Self {
        Self(FlatRc::new(Rc::new(Shared { class: T::CLASS, value: RefCell::new(value) })))
    }

    /// Describes the value's type.
    #[inline]
    pub fn class(&self) -> &'static Class {
        self.0.class
    }

    /// Whether the value is a `T`.
    #[inline]
    pub fn is<T: ObjectType>(&self) -> bool {
        self.class() == T::CLASS
    }

    /// Borrows the value. Fails if it is not a `T`, or is being changed.
    pub fn borrow<T: ObjectType>(&self) -> Result<Ref<'_, T>> {
        Ref::filter_map(self.borrow_any()?, <dyn Any>::downcast_ref)
            .map_err(|_| self.is_not(T::CLASS))
    }

    /// Borrows the value to change it. Fails if it is not a `T`, or is in use.
    pub fn borrow_mut<T: ObjectType>(&self) -> Result<RefMut<'_, T>> {
        let value = self.0.value.try_borrow_mut().map_err(|_| self.in_use())?;
        RefMut::filter_map(value, <dyn Any>::downcast_mut).map_err(|_| self.is_not(T::CLASS))
    }

    /// The contents as plain values, or `None` if the type does not show any.
    /// [`Class::from_contents`] is the way back.
    pub fn contents(&self) -> Result<Option<Value>> {
        self.class().contents_of(self).transpose()
    }

    /// The `Display` text, or `None` if the type is not marked `#[primop(display)]`. Fails if the
    /// value is being changed.
    pub fn display(&self) -> Result<Option<alloc::string::String>> {
        self.class().display_of(self).transpose()
    }

    /// A number that is equal just for the very same object, while it lives.
    pub fn identity(&self) -> usize {
        Rc::as_ptr(&self.0).addr()
    }

    /// A reference that does not keep the value alive.
    pub fn downgrade(&self) -> WeakObject {
        WeakObject(Rc::downgrade(&self.0))
    }

    fn borrow_any(&self) -> Result<Ref<'_, dyn Any>> {
        self.0.value.try_borrow().map_err(|_| self.in_use())
    }

    #[cold]
    fn in_use(&self) -> Error {
        let name = self.class().name();
        Error::new(ErrorKind::State, format_args!("this {name} is already in use"))
    }

    #[cold]
    fn is_not(&self, wanted: &'static Class) -> Error {
        let rules = &crate::dialect::DEFAULT_RULES;
        Error::mismatch(crate::Type::Object(wanted), self.class().name(), rules)
    }
}

impl fmt::Debug for Object {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(&Value::Object(self.clone()), f)
    }
}

/// Refers to an [`Object`](struct@Object) without keeping it alive, for caches and weak references.
#[derive(Clone, Debug)]
pub struct WeakObject(Weak<Shared<dyn Any>>);

impl WeakObject {
    /// The object, unless its last clone has been dropped.
    pub fn upgrade(&self) -> Option<Object> {
        self.0.upgrade().map(FlatRc::new).map(Object)
    }
}
