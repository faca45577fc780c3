use super::ValueView;
use crate::frame::Passed;
use crate::{FromValue, IntoArgs, Result, Step, Type};

/// A function of the host's that a builtin can call back. The script may call builtins in turn,
/// up to [`Limits::max_call_depth`](crate::Limits::max_call_depth) deep.
///
/// ```
/// use primop::{Callable, Context, Function, Registry, Result, Value, builtin};
///
/// /// Applies `f` to `start`, then to the result.
/// #[builtin]
/// fn twice(f: Callable<'_>, start: i64) -> Result<i64> {
///     f.call((f.call::<i64>((start,))?,))
/// }
///
/// let add_one = Function::new(|_, args| Ok(Value::from(args[0].to::<i64>()? + 1)));
/// let registry = Registry::collect()?;
/// let twice = registry.lookup("default", "twice")?;
/// let result = twice.call(&mut Context::new(), &[add_one.into(), 1.into()])?;
/// assert_eq!(result, Value::from(3));
/// # Ok::<(), primop::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Callable<'a>(pub(crate) ValueView<'a>);

impl<'a> Callable<'a> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn new(function: ValueView<'a>) -> Result<Self> {
        function.in_host().map(Self)
    }

    /// Calls the function with a tuple, array or `Vec` of arguments, and converts its result.
    /// Ask for a [`ValueView`] to accept any result, or for a [`Multi`](crate::Multi) to get several.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn call<R: FromValue<'a>>(&self, args: impl IntoArgs) -> Result<R> {
        let (node, scope) = (&self.0.node, self.0.scope());
        let results = if let Type::Multi(each) = R::TYPE { Some(each.len()) } else { None };
        let keep = R::__READS.needs_hosts_scalar();
        if let Some(own) = R::__OWN {
            return args.__passed(scope, |args| (own.result_of)(node, args));
        }
        let call = |args: Passed<'_>| node.bridge().call(node, args, results, keep);
        let result = args.__passed(scope, call)?;
        ValueView::read(result).map_err(|error| self.0.blame(error.within(Step::Result)))
    }

    /// The function as any value.
    pub fn as_value(&self) -> &ValueView<'a> {
        &self.0
    }
}
