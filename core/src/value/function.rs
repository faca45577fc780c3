use super::Value;
use crate::flat_rc::FlatRc;
use crate::{Builtin, Context, Result};
use std::fmt;
use std::rc::Rc;

type Body = dyn Fn(&mut Context, &[Value]) -> Result<Value>;

/// The function inside a [`Value`]: a Rust closure that builtins can call back or keep.
///
/// ```
/// use primop::{Context, Function, Value};
///
/// let count = Function::new(|_, args| Value::try_from(args.len()));
/// assert_eq!(count.call(&mut Context::new(), &[true.into()])?, Value::from(1));
/// # Ok::<(), primop::Error>(())
/// ```
#[derive(Clone)]
pub struct Function(FlatRc<Body>);

impl Function {
    /// Wraps a closure.
    pub fn new(body: impl Fn(&mut Context, &[Value]) -> Result<Value> + 'static) -> Self {
        Self(FlatRc::new(Rc::new(body)))
    }

    /// Runs the function. It counts towards
    /// [`Limits::max_call_depth`](crate::Limits::max_call_depth).
    pub fn call(&self, context: &mut Context, args: &[Value]) -> Result<Value> {
        context.nest_call(|context| self.run(context, args))
    }

    /// Like `call`, for a caller that has counted it already.
    pub(super) fn run(&self, context: &mut Context, args: &[Value]) -> Result<Value> {
        (self.0)(context, args)
    }

    pub(super) fn identity(&self) -> usize {
        Rc::as_ptr(&self.0).addr()
    }
}

impl From<&Builtin> for Function {
    #[inline] // So that only the programs that use it compile this copy of the dispatch code.
    fn from(builtin: &Builtin) -> Self {
        let builtin = builtin.clone();
        Self::new(move |context, args| builtin.call(context, args))
    }
}

impl fmt::Debug for Function {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("<function>")
    }
}
