//! Functions whose signature shows in errors, docs and stubs.

use crate::convert::Reads;
use crate::{
    Callable, FromValue, Function, IntoArgs, IntoValue, Peek, Result, Scope, Trace, Tracer,
};
use crate::{Type, ValueView};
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
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn call(&self, args: Args) -> Result<R> {
        if matches!(R::TYPE, Type::Nil) {
            self.0.call::<Dropped>(args)?;
            return nil(self.0.as_value().scope());
        }
        self.0.call(args)
    }
}

/// Any result at all.
struct Dropped;

impl<'a> FromValue<'a> for Dropped {
    const TYPE: Type = Type::Any;
    const __READS: Reads = Reads::Copy;

    fn from_value(_: ValueView<'a>) -> Result<Self> {
        Ok(Self)
    }

    #[inline]
    fn __copy(_: &Peek<'_>, _: Scope<'a>) -> Option<Self> {
        Some(Self)
    }
}

#[inline]
fn nil<'a, R: FromValue<'a>>(scope: Scope<'a>) -> Result<R> {
    R::from_value(scope.scalar(Peek::Nil))
}

impl<'a, Args: CallbackArgs, R: FromValue<'a>> FromValue<'a> for Callback<'a, Args, R> {
    const TYPE: Type = Type::Callback(Args::TYPES, &R::TYPE);

    #[inline]
    fn from_value(value: ValueView<'a>) -> Result<Self> {
        let callable = Callable::from_value(value.coerce(&Self::TYPE)?)?;
        Ok(Self(callable, PhantomData))
    }

    const __READS: Reads = Reads::InPlace;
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

/// A [`Function`] with a signature: a [`Callback`] that can be kept after the call. Two are equal
/// if their functions are.
///
/// ```
/// use primop::{KeptCallback, Result, Scope, builtin};
///
/// #[derive(Default)]
/// struct Keys(Vec<KeptCallback<(char,)>>);
///
/// #[builtin]
/// fn on_key(#[state] keys: &mut Keys, handler: KeptCallback<(char,)>) {
///     keys.0.push(handler);
/// }
///
/// #[builtin]
/// fn press(#[state] scope: Scope<'_>, #[state] keys: &Keys, key: char) -> Result<()> {
///     keys.0.iter().try_for_each(|handler| handler.call(scope, (key,)))
/// }
/// ```
pub struct KeptCallback<Args, R = ()>(Function, PhantomData<fn() -> (Args, R)>);

impl<Args, R> KeptCallback<Args, R> {
    /// Calls the function from a builtin, as [`Scope::call`] does.
    pub fn call<'a>(&self, scope: Scope<'a>, args: Args) -> Result<R>
    where
        Args: CallbackArgs,
        R: FromValue<'a>,
    {
        if matches!(R::TYPE, Type::Nil) {
            scope.call::<Dropped>(&self.0, args)?;
            return nil(scope);
        }
        scope.call(&self.0, args)
    }

    /// The function, without its signature. The application calls that with a context, and an async
    /// builtin with [`AsyncScope::call`](crate::AsyncScope::call).
    pub fn as_function(&self) -> &Function {
        &self.0
    }
}

impl<Args, R> From<Function> for KeptCallback<Args, R> {
    fn from(function: Function) -> Self {
        Self(function, PhantomData)
    }
}

impl<'a, Args: CallbackArgs, R: FromValue<'a>> FromValue<'a> for KeptCallback<Args, R> {
    const TYPE: Type = Type::Callback(Args::TYPES, &R::TYPE);
    const __READS: Reads = Reads::Owned;

    fn from_value(value: ValueView<'a>) -> Result<Self> {
        Function::from_value(value.coerce(&<Self as FromValue>::TYPE)?).map(Self::from)
    }
}

impl<Args, R> IntoValue for KeptCallback<Args, R> {
    const TYPE: Type = Type::Function;

    fn into_value(self, scope: Scope<'_>) -> Result<ValueView<'_>> {
        self.0.into_value(scope)
    }
}

impl<Args, R> Trace for KeptCallback<Args, R> {
    fn trace(&self, tracer: &mut Tracer) {
        self.0.trace(tracer);
    }
}

impl<Args, R> Clone for KeptCallback<Args, R> {
    fn clone(&self) -> Self {
        self.0.clone().into()
    }
}

impl<Args, R> PartialEq for KeptCallback<Args, R> {
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0
    }
}

impl<Args, R> Eq for KeptCallback<Args, R> {}

impl<Args, R> fmt::Debug for KeptCallback<Args, R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}
