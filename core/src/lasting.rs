//! Borrows that outlast a call, for a builtin that waits.
#![allow(unsafe_code, missing_docs)]

use crate::{MaybeSend, MaybeSync, Object, ObjectType, ReadGuard, Result, Shared, WriteGuard};
use core::marker::PhantomData;
use core::ops::{Deref, DerefMut};
use core::ptr::NonNull;

/// Keeps alive both a value and the cell that counts its borrows.
#[expect(dead_code, reason = "it is only dropped")]
pub(crate) enum Owner {
    Object(Object),
    State(Shared<dyn Keeper>),
}

pub(crate) trait Keeper: MaybeSend + MaybeSync {}

/// Like a [`ReadGuard`], but it owns a reference to the value and holds up no other thread.
pub struct Lasting<T> {
    value: NonNull<T>,
    // The borrow comes first, so that it ends while its cell is still there.
    _borrow: Borrow<ReadGuard<'static, ()>>,
    _owner: Owner,
}

/// Like a [`WriteGuard`], but it owns a reference to the value and holds up no other thread.
pub struct LastingMut<T> {
    value: NonNull<T>,
    _borrow: Borrow<WriteGuard<'static, ()>>,
    _owner: Owner,
    _invariant: PhantomData<*mut T>,
}

#[cfg(feature = "send")]
const _: () = {
    // SAFETY: these act as a `&T` and a `&mut T`. Their borrows can end on any thread, and their
    // owners are `Send` and `Sync`.
    unsafe impl<T: Sync> Send for Lasting<T> {}
    // SAFETY: as above.
    unsafe impl<T: Sync> Sync for Lasting<T> {}
    // SAFETY: as above.
    unsafe impl<T: Send> Send for LastingMut<T> {}
    // SAFETY: as above.
    unsafe impl<T: Sync> Sync for LastingMut<T> {}
};

#[cfg(not(feature = "send"))]
type Borrow<Guard> = Guard;
#[cfg(feature = "send")]
type Borrow<Guard> = (crate::sync::Detached, PhantomData<Guard>);

impl<T: MaybeSync> Lasting<T> {
    /// # Safety
    ///
    /// `owner` must keep alive the guard's value, and the [`Locked`](crate::Locked) that gave it.
    #[inline]
    pub(crate) unsafe fn new(guard: ReadGuard<'_, T>, owner: Owner) -> Self {
        let value = NonNull::from(&*guard);
        #[cfg(feature = "send")]
        // SAFETY: the owner keeps the cell alive.
        let borrow = (unsafe { ReadGuard::detach(guard) }, PhantomData);
        #[cfg(not(feature = "send"))]
        // SAFETY: the owner keeps the cell alive.
        let borrow = unsafe {
            let guard = ReadGuard::map(guard, |_| &());
            core::mem::transmute::<ReadGuard<'_, ()>, ReadGuard<'static, ()>>(guard)
        };
        Self { value, _borrow: borrow, _owner: owner }
    }
}

impl<T> LastingMut<T> {
    /// # Safety
    ///
    /// As for [`Lasting::new`].
    #[inline]
    pub(crate) unsafe fn new(mut guard: WriteGuard<'_, T>, owner: Owner) -> Self {
        #[cfg(feature = "send")]
        // SAFETY: the owner keeps the cell alive.
        let (value, borrow) =
            (NonNull::from(&mut *guard), (unsafe { WriteGuard::detach(guard) }, PhantomData));
        #[cfg(not(feature = "send"))]
        // SAFETY: the owner keeps the cell alive, and any aligned address holds a `()`.
        let (value, borrow) = unsafe {
            let mut value = NonNull::from(&mut *guard);
            let guard = WriteGuard::map(guard, |own| {
                value = own.into();
                NonNull::<()>::dangling().as_mut()
            });
            (value, core::mem::transmute::<WriteGuard<'_, ()>, WriteGuard<'static, ()>>(guard))
        };
        Self { value, _borrow: borrow, _owner: owner, _invariant: PhantomData }
    }
}

impl<T> Deref for Lasting<T> {
    type Target = T;

    #[inline]
    fn deref(&self) -> &T {
        // SAFETY: the value is alive and borrowed.
        unsafe { self.value.as_ref() }
    }
}

impl<T> Deref for LastingMut<T> {
    type Target = T;

    #[inline]
    fn deref(&self) -> &T {
        // SAFETY: the value is alive, and borrowed by this alone.
        unsafe { self.value.as_ref() }
    }
}

impl<T> DerefMut for LastingMut<T> {
    #[inline]
    fn deref_mut(&mut self) -> &mut T {
        // SAFETY: as in `deref`.
        unsafe { self.value.as_mut() }
    }
}

#[allow(dead_code)]
impl Object {
    /// Like [`borrow`](Self::borrow), for a builtin that waits.
    #[inline]
    pub(crate) fn lasting<T: ObjectType + MaybeSync>(&self) -> Result<Lasting<T>> {
        // SAFETY: the object holds both the value and its cell.
        Ok(unsafe { Lasting::new(self.borrow()?, Owner::Object(self.clone())) })
    }

    /// Like [`reserve`](Self::reserve), for a builtin that waits.
    #[inline]
    pub(crate) fn lasting_mut<T: ObjectType>(&self) -> Result<LastingMut<T>> {
        // SAFETY: the object holds both the value and its cell.
        Ok(unsafe { LastingMut::new(self.reserve()?.into_guard(), Owner::Object(self.clone())) })
    }
}

#[cfg(test)]
mod tests {
    use crate::meta::Class;
    use crate::{Context, MaybeSend, Object, ObjectType, Shared};

    struct Counter(u8);

    static COUNTER: Class = Class::__new::<Counter>("Counter", "");

    impl ObjectType for Counter {
        const CLASS: &'static Class = &COUNTER;
    }

    fn drop_elsewhere(guard: impl MaybeSend) {
        #[cfg(feature = "send")]
        std::thread::scope(|threads| drop(threads.spawn(move || drop(guard))));
        #[cfg(not(feature = "send"))]
        drop(guard);
    }

    #[test]
    fn a_lasting_borrow_excludes_as_any_other() {
        let object = Object::new(Counter(1));
        let reading = object.lasting::<Counter>().unwrap();
        assert!(object.borrow::<Counter>().is_ok() && object.lasting_mut::<Counter>().is_err());
        drop_elsewhere(reading);
        let mut writing = object.lasting_mut::<Counter>().unwrap();
        writing.0 += 1;
        assert!(object.borrow::<Counter>().is_err());
        drop_elsewhere(writing);
        assert_eq!(object.take::<Counter>().unwrap().0, 2);
    }

    #[test]
    fn state_outlives_its_context_until_the_last_borrow_ends() {
        let held = Shared::new(7);
        let mut context = Context::new().with(held.clone());
        let [first, second] = [(); 2].map(|()| context.lasting::<Shared<i32>>().unwrap());
        assert!(context.lasting_mut::<Shared<i32>>().is_none());
        assert!(context.with_loan(&held, |context| context.lasting::<Shared<i32>>()).is_none());
        drop((context, first));
        assert_eq!((**second, Shared::strong_count(&held)), (7, 2));
        drop_elsewhere(second);
        assert_eq!(Shared::strong_count(&held), 1);
    }
}
