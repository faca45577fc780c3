//! How the builtin that `closure!` defines reaches the closure.
#![allow(unsafe_code)]

use super::Call;
use super::state::{Maker, State};
use crate::{Error, ErrorKind, Result};
use alloc::boxed::Box;
use core::any::Any;
use core::ops::Deref;
use core::ptr::NonNull;

/// The body of the running entry. It has no lifetime, since that would spoil the elision of those
/// in the user's signature. Only the function that `closure!` writes has one, and does not keep it.
pub struct Captured<F: ?Sized>(NonNull<F>);

impl<F: ?Sized> Deref for Captured<F> {
    type Target = F;

    #[inline]
    fn deref(&self) -> &F {
        // SAFETY: the entry owns the body, and outlives the call.
        unsafe { self.0.as_ref() }
    }
}

#[diagnostic::do_not_recommend]
impl<'g, 'a, F: ?Sized + 'static> State<'g, 'a, (), &'a F> for Captured<F> {
    #[inline]
    fn find(call: Call<'a>, _: Maker<()>) -> Result<Option<&'a F>> {
        let Some(closure) = call.frame().entry().and_then(|it| it.closure()) else {
            return Ok(None);
        };
        let body: &dyn Any = &*closure.body;
        let body = body.downcast_ref::<Box<F>>().or_else(|| local(body));
        body.map(|body| Some(&**body)).ok_or_else(on_other_thread)
    }

    #[inline]
    fn get(guard: &'g mut &'a F) -> Self {
        Self(NonNull::from(*guard))
    }
}

#[inline]
fn local<T: 'static>(body: &dyn Any) -> Option<&T> {
    body.downcast_ref::<crate::sync::ThreadBound<T>>()?.get()
}

#[cold]
fn on_other_thread() -> Error {
    Error::new(ErrorKind::State, "this `local_closure!` runs only on the thread that made it")
}
