//! Recovering an object's Rust type from its class, which is quicker than asking `Any`.

use crate::meta::Class;
use crate::object::{Header, Payload};
use crate::support::flat_drop::FlatDrop;
use crate::{Locked, ObjectType};
use core::marker::PhantomData;
use core::ptr;

/// A class that is known to equal only classes of `T`. [`ObjectType`] is a safe trait, so this is
/// what keeps one type from naming the class of another.
pub struct ClassOf<T>(Class, PhantomData<fn(T) -> T>);

impl<T: 'static> ClassOf<T> {
    pub const fn new(class: Class) -> Self {
        Self(class.with_rust_type::<T>(), PhantomData)
    }

    pub const fn get(&self) -> &Class {
        &self.0
    }
}

/// The allocation of an object.
pub struct ObjectCell<P: ?Sized = dyn Payload> {
    class: &'static Class,
    pub(crate) header: Header,
    pub(crate) payload: Locked<P>,
}

impl<T: ObjectType> ObjectCell<FlatDrop<T>> {
    #[inline]
    pub(crate) fn new(value: T) -> Self {
        let payload = Locked::new(FlatDrop::new(value));
        Self { class: T::__CLASS.get(), header: Header::default(), payload }
    }
}

impl<P: ?Sized> ObjectCell<P> {
    #[inline]
    pub(crate) fn class(&self) -> &'static Class {
        self.class
    }

    #[inline]
    pub(crate) fn downcast<T: ObjectType>(&self) -> Option<&ObjectCell<FlatDrop<T>>> {
        // SAFETY: only `new` makes a cell, with the `ClassOf` its payload's type. Two such classes
        // are equal only if they have one `TypeId`, so this cell was made for a `T`.
        (self.class == T::__CLASS.get()).then(|| unsafe { &*ptr::from_ref(self).cast() })
    }
}
