//! Borrowing an object's value, and moving it out.

use super::header::{Header, Status};
use super::{Object, ObjectType};
use crate::dialect::DEFAULT_RULES;
use crate::meta::Class;
use crate::raw::{ObjectCell, OwnedRef};
use crate::support::flat_drop::FlatDrop;
use crate::sync::{self, DetachedMut, DetachedRef, PATIENCE};
use crate::{Error, MaybeSend, MaybeSync, ReadGuard, Result, Type, WriteGuard};
use core::any::Any;
use core::time::Duration;

/// An object's value, whatever its type.
pub trait Payload: MaybeSend + 'static {
    fn value(&self) -> Option<&dyn Any>;
    fn clear(&mut self);
    fn as_any_mut(&mut self) -> &mut dyn Any;
    /// Does nothing unless `other` is of the same type.
    fn swap(&mut self, other: &mut dyn Any);
}

impl<T: ObjectType> Payload for FlatDrop<T> {
    fn value(&self) -> Option<&dyn Any> {
        Some(self.0.as_ref()?)
    }

    fn clear(&mut self) {
        self.0 = None;
    }

    fn as_any_mut(&mut self) -> &mut dyn Any {
        self
    }

    fn swap(&mut self, other: &mut dyn Any) {
        if let Some(other) = other.downcast_mut() {
            core::mem::swap(self, other);
        }
    }
}

/// A borrow that keeps its object alive.
pub(crate) type ObjectRef<G> = OwnedRef<G, ObjectCell>;

/// Who wants to change an object.
#[derive(Clone, Copy, PartialEq)]
enum Changer {
    /// Rust code with a reference of its own, so that a change to a copy need not be lost.
    Holder,
    Parameter,
}

/// The right to change an object's value or move it out. Dropping it leaves the object as it was.
pub(crate) struct Reserved<'a, T: 'static> {
    payload: WriteGuard<'a, FlatDrop<T>>,
    header: &'a Header,
}

const IS_THERE: &str = "an object that may be changed has its value";

impl<'a, T> Reserved<'a, T> {
    #[inline]
    pub(crate) fn into_guard(self) -> WriteGuard<'a, T> {
        self.header.count_change();
        WriteGuard::map(self.payload, |payload| payload.0.as_mut().expect(IS_THERE))
    }

    #[inline]
    pub(crate) fn take(mut self) -> T {
        self.header.count_change();
        self.header.set_status(Status::UsedUp);
        self.payload.0.take().expect(IS_THERE)
    }
}

/// Why a borrow failed. It is worded only if somebody asks.
#[derive(Clone, Copy, PartialEq)]
enum Refusal {
    OtherType(&'static Class),
    InUse,
    Status,
}

impl ObjectCell {
    #[inline]
    fn read<T: ObjectType>(&self, patience: Duration) -> Result<ReadGuard<'_, T>, Refusal> {
        let cell = self.downcast::<T>().ok_or(Refusal::OtherType(T::CLASS))?;
        let payload =
            sync::read_shared(&cell.payload, T::__IS_SYNC, patience).ok_or(Refusal::InUse)?;
        ReadGuard::filter_map(payload, |payload| payload.0.as_ref()).map_err(|_| Refusal::Status)
    }

    #[inline]
    fn reserve<T: ObjectType>(
        &self,
        changer: Changer,
        patience: Duration,
    ) -> Result<Reserved<'_, T>, Refusal> {
        let cell = self.downcast::<T>().ok_or(Refusal::OtherType(T::CLASS))?;
        let payload = sync::write_within(&cell.payload, patience).ok_or(Refusal::InUse)?;
        let status = self.header.status();
        let may_change =
            status == Status::Changeable || changer == Changer::Holder && status.is_copy();
        may_change.then_some(Reserved { payload, header: &self.header }).ok_or(Refusal::Status)
    }

    #[cold]
    fn error(&self, refusal: Refusal) -> Error {
        match refusal {
            Refusal::OtherType(wanted) => {
                Error::mismatch(Type::Object(wanted), self.class().name(), &DEFAULT_RULES)
            }
            _ => self.header.status().refusal(self.class(), matches!(refusal, Refusal::InUse)),
        }
    }
}

impl Object {
    /// Borrows the value. Fails if it is not a `T`, is being changed, or is used up.
    #[inline]
    pub fn borrow<T: ObjectType>(&self) -> Result<ReadGuard<'_, T>> {
        self.0.read(PATIENCE).map_err(|refusal| self.0.error(refusal))
    }

    /// Borrows the value to change it. Fails if it is not a `T`, is in use, is used up, or is a
    /// constant that scripts share.
    #[inline]
    pub fn borrow_mut<T: ObjectType>(&self) -> Result<WriteGuard<'_, T>> {
        self.reserve_for(Changer::Holder).map(Reserved::into_guard)
    }

    /// Moves the value out, which uses the object up for all who hold it. Fails as
    /// [`borrow_mut`](Self::borrow_mut) does.
    pub fn take<T: ObjectType>(&self) -> Result<T> {
        self.reserve_for(Changer::Holder).map(Reserved::take)
    }

    /// For a parameter that changes the object or uses it up, and cannot keep it.
    #[inline]
    pub(crate) fn reserve<T: ObjectType>(&self) -> Result<Reserved<'_, T>> {
        self.reserve_for(Changer::Parameter)
    }

    #[inline]
    fn reserve_for<T: ObjectType>(&self, changer: Changer) -> Result<Reserved<'_, T>> {
        self.0.reserve(changer, PATIENCE).map_err(|refusal| self.0.error(refusal))
    }

    /// Never waits for another thread. After `None` the caller tries `borrow`, which does.
    #[inline]
    pub(crate) fn try_borrow<T: ObjectType>(&self) -> Option<ReadGuard<'_, T>> {
        self.0.read(Duration::ZERO).ok()
    }

    /// Never waits for another thread. After `None` the caller tries `reserve`, which does.
    #[inline]
    pub(crate) fn try_borrow_mut<T: ObjectType>(&self) -> Option<WriteGuard<'_, T>> {
        self.0.reserve(Changer::Parameter, Duration::ZERO).ok().map(Reserved::into_guard)
    }

    /// For the `&T` of a builtin that waits.
    pub(crate) fn borrow_detached<T: ObjectType + MaybeSync>(
        &self,
    ) -> Result<ObjectRef<DetachedRef<'static, T>>> {
        ObjectRef::<DetachedRef<'static, T>>::new(&self.0, |cell| {
            cell.read(PATIENCE).map(sync::detach)
        })
        .map_err(|refusal| self.0.error(refusal))
    }

    /// For the `&mut T` of a builtin that waits.
    pub(crate) fn borrow_mut_detached<T: ObjectType>(
        &self,
    ) -> Result<ObjectRef<DetachedMut<'static, T>>> {
        ObjectRef::<DetachedMut<'static, T>>::new(&self.0, |cell| {
            cell.reserve(Changer::Parameter, PATIENCE).map(|it| sync::detach_mut(it.into_guard()))
        })
        .map_err(|refusal| self.0.error(refusal))
    }
}

#[cfg(test)]
mod tests {
    use crate::meta::Class;
    use crate::raw::ClassOf;
    use crate::{Context, MaybeSend, Object, ObjectType, Shared};

    struct Counter(u8);

    static COUNTER: ClassOf<Counter> = ClassOf::new(Class::__new("Counter", ""));

    impl ObjectType for Counter {
        const __CLASS: &'static ClassOf<Self> = &COUNTER;
    }

    fn drop_elsewhere(guard: impl MaybeSend) {
        #[cfg(feature = "send")]
        std::thread::scope(|threads| drop(threads.spawn(move || drop(guard))));
        #[cfg(not(feature = "send"))]
        drop(guard);
    }

    #[test]
    fn a_detached_borrow_excludes_as_any_other() {
        let object = Object::new(Counter(1));
        let reading = object.borrow_detached::<Counter>().unwrap();
        assert!(object.borrow::<Counter>().is_ok());
        assert!(object.borrow_mut_detached::<Counter>().is_err());
        drop_elsewhere(reading);
        let mut writing = object.borrow_mut_detached::<Counter>().unwrap();
        writing.0 += 1;
        assert!(object.borrow::<Counter>().is_err());
        drop_elsewhere(writing);
        assert_eq!(object.take::<Counter>().unwrap().0, 2);
    }

    #[test]
    fn state_outlives_its_context_until_the_last_borrow_ends() {
        type Held = Shared<i32>;
        let held = Shared::new(7);
        let mut context = Context::new().with(held.clone());
        let [first, second] = [(); 2].map(|()| context.borrow_detached::<Held>().unwrap());
        assert!(context.borrow_mut_detached::<Held>().is_none());
        assert!(context.with_loan(&held, |context| context.borrow_detached::<Held>()).is_none());
        drop((context, first));
        assert_eq!((**second, Shared::strong_count(&held)), (7, 2));
        drop_elsewhere(second);
        assert_eq!(Shared::strong_count(&held), 1);
    }
}
