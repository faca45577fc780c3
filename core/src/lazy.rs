use crate::{Callable, FromValue, Kind, Result, Type, ValueView};
use core::cell::OnceCell;
use core::fmt;
use core::marker::PhantomData;

/// An argument that is evaluated only if the builtin asks for it.
///
/// The host passes a function of no arguments, and any other value counts as evaluated. A compiler
/// learns which arguments to put off from [`Builtin::is_lazy_at`](crate::Builtin::is_lazy_at).
///
/// ```
/// use primop::{Context, Error, Function, Lazy, Registry, Result, Value, builtin};
///
/// #[builtin]
/// fn both(a: bool, b: Lazy<'_, bool>) -> Result<bool> {
///     Ok(a && b.get()?)
/// }
///
/// let registry = Registry::collect()?;
/// let (both, context) = (registry.lookup("default", "both")?, &mut Context::new());
/// let fails = Value::from(Function::new(|_, _| Err(Error::value("evaluated"))));
/// assert_eq!(both.call(context, &[false.into(), fails.clone()])?, false.into());
/// assert!(both.call(context, &[true.into(), fails]).is_err());
/// assert_eq!(both.call(context, &[true.into(), true.into()])?, true.into());
/// # Ok::<(), Error>(())
/// ```
pub struct Lazy<'a, T> {
    argument: ValueView<'a>,
    result: OnceCell<ValueView<'a>>,
    ty: PhantomData<fn() -> T>,
}

impl<'a, T: FromValue<'a>> Lazy<'a, T> {
    /// Evaluates the argument and converts it. Once the function has returned a value it is not
    /// called again; take a [`Callback`](crate::Callback) to call it many times.
    pub fn get(&self) -> Result<T> {
        if self.argument.kind() != Kind::Function {
            return self.argument.get();
        }
        let result = match self.result.get() {
            Some(result) => result,
            None => {
                let result = Callable::new(self.argument.clone())?.call(())?;
                self.result.get_or_init(|| result)
            }
        };
        result.get().map_err(|error| self.argument.blame(error))
    }
}

impl<'a, T: FromValue<'a>> FromValue<'a> for Lazy<'a, T> {
    const TYPE: Type = Type::Lazy(&T::TYPE);

    #[inline]
    fn from_value(argument: ValueView<'a>) -> Result<Self> {
        Ok(Self { argument, result: OnceCell::new(), ty: PhantomData })
    }
}

impl<T> fmt::Debug for Lazy<'_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Lazy").field(self.result.get().unwrap_or(&self.argument)).finish()
    }
}
