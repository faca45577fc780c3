//! Passing a closure through code that is not generic, where its argument has a lifetime and so
//! `Any` cannot describe it.

use crate::embed::ScopedVm;
use core::any::TypeId;
use core::marker::PhantomData;
use core::ptr::NonNull;

type User<'u, S> = &'u mut dyn for<'v> FnMut(&mut <S as ScopedVm>::Vm<'v>);

/// A closure that wants the VM of some [`ScopedVm`].
pub(crate) struct Request<'r> {
    wanted: TypeId,
    user: NonNull<()>,
    _borrow: PhantomData<&'r mut ()>,
}

impl<'r> Request<'r> {
    pub(crate) fn new<S: ScopedVm>(user: &'r mut User<'_, S>) -> Self {
        Self { wanted: TypeId::of::<S>(), user: NonNull::from(user).cast(), _borrow: PhantomData }
    }

    /// Runs the closure, if it wants an `S`.
    pub(crate) fn offer<S: ScopedVm>(self, vm: &mut S::Vm<'_>) {
        if self.wanted == TypeId::of::<S>() {
            // SAFETY: `new` stored a `User` of this very `S`, which `self` still borrows. It is
            // only called, so the lifetime that the cast makes up for it does not matter.
            let user = unsafe { self.user.cast::<User<'_, S>>().as_mut() };
            user(vm);
        }
    }
}
