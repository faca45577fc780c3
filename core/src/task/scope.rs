//! How an async builtin reaches its script and its context between waits.

use super::Starting;
use super::request::{CallRequest, HostRequest, RequestQueue};
use crate::convert::Reads;
use crate::view::Origin;
use crate::{CallbackArgs, Context, Error, ErrorKind, FromValue, Function, IntoArgs, MaybeSend};
use crate::{Result, Scope, Type, ValueView};
use alloc::boxed::Box;
use core::any::Any;
use core::fmt;
use core::marker::PhantomData;

/// An async builtin's way back to its host. Take it with `#[state]`.
///
/// A `#[state] &mut T` is held until the call ends, and meanwhile refused to other calls. With
/// [`with_state`](Self::with_state) it is held only for a moment.
///
/// ```
/// use primop::{AsyncScope, Function, Result, builtin};
///
/// struct Listeners(Vec<Function>);
///
/// /// Tells each listener in turn, and waits for it.
/// #[builtin]
/// async fn announce(#[state] scope: AsyncScope, news: String) -> Result<()> {
///     for listener in scope.with_state(|all: &mut Listeners| all.0.clone()).await? {
///         scope.call::<()>(&listener, (news.clone(),)).await?;
///     }
///     Ok(())
/// }
/// ```
#[derive(Clone)]
pub struct AsyncScope(RequestQueue);

impl AsyncScope {
    pub(crate) fn of(scope: Scope<'_>) -> Result<Self> {
        let detail = "only an `async fn` can await a callback; take `Callable` or `Callback`";
        let is_async = scope.frame().entry().is_some_and(|entry| entry.is_async());
        let starting = Starting::of(scope).filter(|_| is_async);
        starting
            .map(|it| Self(it.requests()))
            .ok_or_else(|| Error::new(ErrorKind::Unsupported, detail))
    }

    /// Has the host run a script's function in its own loop, and waits for the result. With `()`
    /// as `R`, any result is ignored.
    pub async fn call<R: for<'a> FromValue<'a> + MaybeSend + 'static>(
        &self,
        function: &Function,
        args: impl IntoArgs + MaybeSend + 'static,
    ) -> Result<R> {
        self.call_from((function.clone(), Origin::Elsewhere), args).await
    }

    async fn call_from<R: for<'a> FromValue<'a> + MaybeSend + 'static>(
        &self,
        function: (Function, Origin),
        args: impl IntoArgs + MaybeSend + 'static,
    ) -> Result<R> {
        self.0.ask(|answer| HostRequest::Call(CallRequest::new(function, args, answer))).await
    }

    /// Runs `user` on the context's state of type `T`. It fails if there is none yet, even for a
    /// type that has a default, or if another call holds it.
    pub async fn with_state<T: Any, R: MaybeSend + 'static>(
        &self,
        user: impl FnOnce(&mut T) -> R + MaybeSend + 'static,
    ) -> Result<R> {
        let visit =
            |context: &mut Context| context.visit_mut(user).ok_or_else(|| context.refusal::<T>());
        self.0.ask(|answer| HostRequest::Context(Box::new((visit, answer)))).await
    }
}

impl fmt::Debug for AsyncScope {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("AsyncScope").finish_non_exhaustive()
    }
}

/// A script's function that an async builtin can await: it is given the tuple `Args`, which must
/// own its items, and must return `R`. The function may itself yield or wait.
///
/// ```
/// use primop::{AsyncCallback, Result, builtin};
///
/// /// Calls `attempt` until it returns true, and tells how many calls that took.
/// #[builtin]
/// async fn retry(attempt: AsyncCallback<(u8,), bool>, most: u8) -> Result<Option<u8>> {
///     for count in 1..=most {
///         if attempt.call((count,)).await? {
///             return Ok(Some(count));
///         }
///     }
///     Ok(None)
/// }
/// ```
pub struct AsyncCallback<Args, R = ()> {
    scope: AsyncScope,
    function: Function,
    origin: Origin,
    signature: PhantomData<fn(Args) -> R>,
}

impl<Args, R> AsyncCallback<Args, R>
where
    Args: CallbackArgs + MaybeSend + 'static,
    R: for<'a> FromValue<'a> + MaybeSend + 'static,
{
    /// Has the host run the function, and waits for its result. It fails once the builtin that was
    /// given the callback has ended.
    pub async fn call(&self, args: Args) -> Result<R> {
        self.scope.call_from((self.function.clone(), self.origin), args).await
    }
}

impl<'a, Args: CallbackArgs, R: FromValue<'a>> FromValue<'a> for AsyncCallback<Args, R> {
    const TYPE: Type = Type::Callback(Args::TYPES, &R::TYPE);
    const __READS: Reads = Reads::Owned;

    fn from_value(value: ValueView<'a>) -> Result<Self> {
        let (scope, origin) = (AsyncScope::of(value.scope())?, value.origin());
        let function = Function::from_value(value.coerce(&Self::TYPE)?)?;
        Ok(Self { scope, function, origin, signature: PhantomData })
    }
}

impl<Args, R> Clone for AsyncCallback<Args, R> {
    fn clone(&self) -> Self {
        Self { scope: self.scope.clone(), function: self.function.clone(), ..*self }
    }
}

impl<Args, R> fmt::Debug for AsyncCallback<Args, R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.function.fmt(f)
    }
}
