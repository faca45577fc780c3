use super::Value;
use crate::support::flat_drop::FlatDrop;
use crate::{Builtin, Context, Error, ErrorKind, MaybeSend, MaybeSync, Result, Shared};
use core::any::Any;
use core::fmt;
use core::hash::{Hash, Hasher};

/// The function inside a [`Value`]: a Rust closure, or a script's function, that builtins can call
/// back or keep.
///
/// It equals its clones, and any other `Function` that stands for the same script function.
///
/// ```
/// use primop::{Context, Function, Value};
///
/// let count = Function::new(|_, args| Value::try_from(args.len()));
/// assert_eq!(count.call(&mut Context::new(), &[true.into()])?, Value::from(1));
/// assert_eq!(count, count.clone());
/// # Ok::<(), primop::Error>(())
/// ```
#[derive(Clone)]
pub struct Function(Shared<dyn Body>);

/// A VM's own function, kept inside a [`Function`] so that it can go back to the VM as itself.
///
/// Wrap one with [`Function::hosted`] in [`Host::to_value`](crate::Host::to_value), and unwrap it
/// with [`Function::payload`] in [`Host::from_value`](crate::Host::from_value).
///
/// ```
/// use primop::embed::HostFunction;
/// use primop::{Context, Function, Result, Value};
///
/// /// A function of the VM's, by its place in the bytecode.
/// struct Compiled(usize);
///
/// impl HostFunction for Compiled {
///     fn call(&self, _: &mut Context, _: &[Value]) -> Result<Value> {
///         Value::try_from(self.0)
///     }
///     fn identity(&self) -> Option<usize> {
///         Some(self.0)
///     }
/// }
///
/// let function = Function::hosted(Compiled(7));
/// assert_eq!(function, Function::hosted(Compiled(7)));
/// assert_eq!(function.payload::<Compiled>().map(|it| it.0), Some(7));
/// ```
pub trait HostFunction: Any + MaybeSend + MaybeSync {
    /// Runs the function. Builtins that it calls in turn should get the same `context`.
    ///
    /// The default fails. Keep it if the VM can be reached only during a call: builtins then run the
    /// function through their `Scope`, which hands it to the host.
    #[allow(unused_variables)]
    fn call(&self, context: &mut Context, args: &[Value]) -> Result<Value> {
        let detail = "this function runs only inside its VM; take `#[state] scope: Scope<'_>` and \
                      use `scope.call`";
        Err(Error::new(ErrorKind::Unsupported, detail))
    }

    /// What [`Host::identity`](crate::Host::identity) gives for the function. It must not change.
    fn identity(&self) -> Option<usize> {
        None
    }

    /// Whether both stand for one function. If so, their identities must be equal. The default
    /// compares only those, so override it if there are none, or if two VMs may give the same one.
    fn is_same(&self, other: &Self) -> bool {
        self.identity().is_some() && self.identity() == other.identity()
    }
}

trait Body: MaybeSend + MaybeSync {
    fn run(&self, context: &mut Context, args: &[Value]) -> Result<Value>;

    fn payload(&self) -> Option<&dyn Any> {
        None
    }

    fn identity(&self) -> Option<usize> {
        None
    }

    fn is_same(&self, _payload: &dyn Any) -> bool {
        false
    }
}

/// A function may hold another, as an object may.
impl<B: Body> Body for FlatDrop<B> {
    fn run(&self, context: &mut Context, args: &[Value]) -> Result<Value> {
        self.0.as_ref().expect("it is emptied only when it is dropped").run(context, args)
    }

    fn payload(&self) -> Option<&dyn Any> {
        self.0.as_ref()?.payload()
    }

    fn identity(&self) -> Option<usize> {
        self.0.as_ref()?.identity()
    }

    fn is_same(&self, payload: &dyn Any) -> bool {
        self.0.as_ref().is_some_and(|body| body.is_same(payload))
    }
}

struct Closure<F>(F);

impl<F> Body for Closure<F>
where
    F: Fn(&mut Context, &[Value]) -> Result<Value> + MaybeSend + MaybeSync,
{
    fn run(&self, context: &mut Context, args: &[Value]) -> Result<Value> {
        (self.0)(context, args)
    }
}

struct Hosted<P>(P);

impl<P: HostFunction> Body for Hosted<P> {
    fn run(&self, context: &mut Context, args: &[Value]) -> Result<Value> {
        self.0.call(context, args)
    }

    fn payload(&self) -> Option<&dyn Any> {
        Some(&self.0)
    }

    fn identity(&self) -> Option<usize> {
        self.0.identity()
    }

    fn is_same(&self, payload: &dyn Any) -> bool {
        payload.downcast_ref().is_some_and(|other| self.0.is_same(other))
    }
}

impl Function {
    /// Wraps a closure. With the `send` feature it must be `Send` and `Sync`.
    pub fn new(
        body: impl Fn(&mut Context, &[Value]) -> Result<Value> + MaybeSend + MaybeSync + 'static,
    ) -> Self {
        Self(Shared::new(FlatDrop::new(Closure(body))))
    }

    /// Wraps a VM's own function.
    pub fn hosted(payload: impl HostFunction) -> Self {
        Self(Shared::new(FlatDrop::new(Hosted(payload))))
    }

    /// What was given to [`hosted`](Self::hosted), if it was a `P`.
    pub fn payload<P: HostFunction>(&self) -> Option<&P> {
        self.0.payload()?.downcast_ref()
    }

    /// Runs the function. It counts towards
    /// [`Limits::max_call_depth`](crate::Limits::max_call_depth).
    pub fn call(&self, context: &mut Context, args: &[Value]) -> Result<Value> {
        context.nest_call(|context| self.run(context, args))
    }

    /// Like `call`, for a caller that has counted it already.
    pub(crate) fn run(&self, context: &mut Context, args: &[Value]) -> Result<Value> {
        self.0.run(context, args)
    }

    /// A number that is equal just for the very same function, while it lives: the host's own for
    /// a [hosted](Self::hosted) function that has one.
    pub fn identity(&self) -> usize {
        self.0.identity().unwrap_or_else(|| self.address())
    }

    pub(crate) fn is_hosted(&self) -> bool {
        self.0.payload().is_some()
    }

    /// The address and the number of references.
    pub(crate) fn sharing(&self) -> (usize, usize) {
        (self.address(), Shared::strong_count(&self.0))
    }

    fn address(&self) -> usize {
        Shared::as_ptr(&self.0).addr()
    }
}

impl PartialEq for Function {
    fn eq(&self, other: &Self) -> bool {
        self.address() == other.address() || other.0.payload().is_some_and(|it| self.0.is_same(it))
    }
}

impl Eq for Function {}

impl Hash for Function {
    fn hash<H: Hasher>(&self, state: &mut H) {
        if self.is_hosted() { self.0.identity() } else { Some(self.address()) }.hash(state);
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
