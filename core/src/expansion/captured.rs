//! How the builtin that `closure!` defines reaches the closure.

use super::state::{Maker, State};
use super::{AsyncState, Call};
use crate::sync::Portable;
use crate::{Error, ErrorKind, MaybeSend, MaybeSync, Result};
use alloc::boxed::Box;
use alloc::sync::Arc;
use core::any::Any;
use core::marker::PhantomData;
use core::ops::Deref;
use core::pin::Pin;

/// The body of the running entry. A lifetime would spoil the elision of those in the user's
/// signature, so this shares the body and does not borrow it.
pub struct Captured<F: ?Sized>(Arc<dyn Any + Send + Sync>, PhantomData<*const F>);

impl<F: ?Sized + 'static> Captured<F> {
    #[inline]
    fn body(&self) -> Option<&F> {
        let body = self.0.downcast_ref::<Box<F>>().or_else(|| local(&*self.0));
        body.map(|body| &**body)
    }
}

impl<F: ?Sized + 'static> Deref for Captured<F> {
    type Target = F;

    #[inline]
    fn deref(&self) -> &F {
        self.body().expect("`find` has seen the body on this thread")
    }
}

#[diagnostic::do_not_recommend]
impl<'g, 'a, F: ?Sized + 'static> State<'g, 'a, (), Option<Self>> for Captured<F> {
    #[inline]
    fn find(call: Call<'a>, _: Maker<()>) -> Result<Option<Option<Self>>> {
        let Some(closure) = call.frame().entry().and_then(|it| it.closure()) else {
            return Ok(None);
        };
        let captured = Self(closure.body.clone(), PhantomData);
        if captured.body().is_some() { Ok(Some(Some(captured))) } else { Err(on_other_thread()) }
    }

    #[inline]
    fn get(guard: &'g mut Option<Self>) -> Self {
        guard.take().expect("a wrapper gets each state once")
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
