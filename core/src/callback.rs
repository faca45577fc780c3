//! Functions whose signature shows in errors, docs and stubs.

use crate::{Callable, FromValue, IntoArgs, IntoValue, Result, Type, ValueView};
use core::fmt;
use core::marker::PhantomData;

/// A [`Callable`] with a signature: it is given the tuple `Args` and must return `R`. With the
/// default `R`, whatever it returns is dropped.
///
/// ```
/// use primop::{Callback, Registry, Result, builtin};
///
/// /// Counts the words that `test` accepts.
/// #[builtin]
/// fn count_words(text: &str, test: Callback<'_, (&str,), bool>) -> Result<usize> {
///     text.split(' ').map(|word| test.call((word,)).map(usize::from)).sum()
/// }
///
/// let registry = Registry::collect()?;
/// assert_eq!(
///     registry.lookup("default", "count_words")?.entries()[0].to_string(),
///     "count_words(text: str, test: function(str) -> bool) -> int",
/// );
/// # Ok::<(), primop::Error>(())
/// ```
// `Args` is covariant, so that a call can lend what lives shorter than the callback.
pub struct Callback<'a, Args, R = ()>(Callable<'a>, PhantomData<fn() -> (Args, R)>);

/// The arguments of a [`Callback`]: `()`, or a tuple of [`IntoValue`] types.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a tuple of arguments that scripts can hold",
    note = "write a tuple, such as `(T,)` for one argument"
)]
pub trait CallbackArgs: IntoArgs {
    #[doc(hidden)]
    const TYPES: &'static [Type];
}

macro_rules! tuples {
    () => {
        impl CallbackArgs for () {
            const TYPES: &'static [Type] = &[];
        }
    };
    ($first:ident $($item:ident)*) => {
        impl<$first: IntoValue, $($item: IntoValue),*> CallbackArgs for ($first, $($item),*) {
            const TYPES: &'static [Type] = &[$first::TYPE, $($item::TYPE),*];
        }

        tuples!($($item)*);
    };
}

tuples!(A B C D E F G H I J K L);

impl<'a, Args: CallbackArgs, R: FromValue<'a>> Callback<'a, Args, R> {
    /// Calls the function and checks its result.
    #[inline]
    pub fn call(&self, args: Args) -> Result<R> {
        if matches!(R::TYPE, Type::Nil) {
            let dropped: ValueView<'a> = self.0.call(args)?;
            return R::from_value(().into_value(dropped.scope())?);
        }
        self.0.call(args)
    }
}

impl<'a, Args, R> Callback<'a, Args, R> {
    /// The function, without its signature.
    pub fn as_callable(&self) -> &Callable<'a> {
        &self.0
    }
}

impl<'a, Args: CallbackArgs, R: FromValue<'a>> FromValue<'a> for Callback<'a, Args, R> {
    const TYPE: Type = Type::Callback(Args::TYPES, &R::TYPE);

    #[inline]
    fn from_value(value: ValueView<'a>) -> Result<Self> {
        let callable = Callable::from_value(value.coerce(&Self::TYPE)?)?;
        Ok(Self(callable, PhantomData))
    }
}

impl<Args, R> Clone for Callback<'_, Args, R> {
    fn clone(&self) -> Self {
        Self(self.0.clone(), PhantomData)
    }
}

impl<Args, R> fmt::Debug for Callback<'_, Args, R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}
