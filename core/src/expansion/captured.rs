//! How the builtin that `closure!` defines reaches the closure.
#![allow(unsafe_code)]

use super::state::{Maker, State};
use super::{AsyncState, Call};
use crate::sync::Portable;
use crate::{Error, ErrorKind, MaybeSend, MaybeSync, Result};
use alloc::boxed::Box;
use alloc::sync::Arc;
use core::any::Any;
use core::ops::Deref;
use core::pin::Pin;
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

#[cfg(feature = "send")]
pub type Pending<R> = Pin<Box<dyn Future<Output = R> + Send>>;
#[cfg(not(feature = "send"))]
pub type Pending<R> = Pin<Box<dyn Future<Output = R>>>;

/// The body of an async closure, which takes its arguments as a tuple.
pub trait AsyncBody<A, R>: Fn(A) -> Pending<R> + MaybeSend + MaybeSync + 'static {}

impl<A, R, F: Fn(A) -> Pending<R> + MaybeSend + MaybeSync + 'static> AsyncBody<A, R> for F {}

/// Like [`Captured`], for a call that may outlive its entry.
pub struct AsyncCaptured<A, R>(Arc<dyn AsyncBody<A, R>>);

impl<A, R> AsyncCaptured<A, R> {
    pub fn start(self, args: A) -> Pending<R> {
        (self.0)(args)
    }
}

#[diagnostic::do_not_recommend]
impl<'g, A: 'static, R: 'static> AsyncState<'g, (), Self> for AsyncCaptured<A, R> {
    fn find(call: Call<'_>, _: Maker<()>) -> Result<Option<Self>> {
        let Some(closure) = call.frame().entry().and_then(|it| it.closure()) else {
            return Ok(None);
        };
        if let Some(body) = closure.body.downcast_ref::<Arc<dyn AsyncBody<A, R> + Send + Sync>>() {
            return Ok(Some(Self(body.clone())));
        }
        let body = closure.body.downcast_ref().and_then(Portable::<Arc<dyn AsyncBody<A, R>>>::get);
        body.map(|body| Some(Self(body.clone()))).ok_or_else(on_other_thread)
    }

    fn get(guard: &'g mut Self) -> Self {
        Self(guard.0.clone())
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
