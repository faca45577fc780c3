use super::Library;
use crate::__private::{AsyncBody, Definition};
use crate::BuiltinId;
use crate::support::intern::Interner;
use alloc::boxed::Box;
use alloc::sync::Arc;
use core::any::Any;
use core::fmt;

/// A builtin that was made at run time, with the variables that it captured. Make one with
/// [`closure!`](crate::closure!) and give it to
/// [`RegistryBuilder::add_closure`](crate::RegistryBuilder::add_closure).
///
/// What it captured is dropped with the last registry, builtin or VM that has it. Each different
/// text that is given to a `with_` method is kept until the program ends.
#[derive(Clone)]
#[must_use]
pub struct Closure {
    pub(crate) definition: &'static Definition,
    /// A `Box<dyn Fn>` or an `Arc<dyn AsyncBody>`. A local one is wrapped, to keep it to its thread.
    pub(crate) body: Arc<dyn Any + Send + Sync>,
    pub(crate) name: Option<&'static str>,
    pub(crate) dialect: Option<&'static str>,
    pub(crate) doc: Option<&'static str>,
}

impl Closure {
    #[doc(hidden)]
    pub fn __new<F: ?Sized + Send + Sync + 'static>(builtin: Library, body: Box<F>) -> Self {
        Self::of(builtin, Arc::new(body))
    }

    #[doc(hidden)]
    #[cfg(feature = "std")]
    pub fn __local<F: ?Sized + 'static>(builtin: Library, body: Box<F>) -> Self {
        Self::of(builtin, Arc::new(crate::sync::ThreadBound::new(body)))
    }

    #[doc(hidden)]
    pub fn __new_async<A: 'static, R: 'static>(
        builtin: Library,
        body: impl AsyncBody<A, R> + Send + Sync,
    ) -> Self {
        Self::of(builtin, Arc::new(Arc::new(body) as Arc<dyn AsyncBody<A, R> + Send + Sync>))
    }

    #[doc(hidden)]
    #[cfg(feature = "std")]
    pub fn __local_async<A: 'static, R: 'static>(
        builtin: Library,
        body: impl AsyncBody<A, R>,
    ) -> Self {
        let body: Arc<dyn AsyncBody<A, R>> = Arc::new(body);
        Self::of(builtin, Arc::new(crate::sync::Portable::new(body)))
    }

    fn of(builtin: Library, body: Arc<dyn Any + Send + Sync>) -> Self {
        let definition = builtin.definition().expect("`closure!` defines one builtin");
        Self { definition, body, name: None, dialect: None, doc: None }
    }

    /// Sets the name that scripts use.
    pub fn with_name(self, name: &str) -> Self {
        Self { name: Some(intern(name)), ..self }
    }

    /// Puts it in this dialect alone.
    pub fn with_dialect(self, dialect: &str) -> Self {
        Self { dialect: Some(intern(dialect)), ..self }
    }

    /// Sets the doc comment, as Markdown.
    pub fn with_doc(self, doc: &str) -> Self {
        Self { doc: Some(intern(doc)), ..self }
    }

    /// Tells apart the closures of one definition.
    pub(crate) fn address(&self) -> usize {
        Arc::as_ptr(&self.body).addr()
    }
}

/// An entry's texts are `'static`.
fn intern(text: &str) -> &'static str {
    static KNOWN: Interner<Box<str>> = Interner::new();
    KNOWN.get(BuiltinId::new("", text).to_bits(), |known| **known == *text, || text.into())
}

impl fmt::Debug for Closure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Closure").field(self.definition).finish()
    }
}

/// Makes a [`Closure`]: a builtin whose body can use the variables around it, which move into it.
///
/// Write one function as you would under [`#[builtin]`](crate::builtin), with its doc comment first.
/// The attribute may be left out. Each parameter is a plain name. Those of an `async fn` must be of
/// owned types.
///
/// ```
/// use primop::{Context, Registry, Value, closure};
///
/// let greeting = String::from("hello");
/// let greet = closure! {
///     /// Greets someone.
///     #[builtin(dialect = "app")]
///     fn greet(name: &str, #[default("!")] end: &str) -> String {
///         format!("{greeting}, {name}{end}")
///     }
/// };
///
/// let registry = Registry::builder().add_closure(greet).build()?;
/// let greet = registry.lookup("app", "greet")?;
/// assert_eq!(greet.call(&mut Context::new(), &["Ann".into()])?, Value::from("hello, Ann!"));
/// assert_eq!(greet.entries()[0].doc(), "Greets someone.");
/// # Ok::<(), primop::Error>(())
/// ```
///
/// Threads share a registry and callbacks re-enter it, so the body is an `Fn + Send + Sync`. To
/// capture anything else, use [`local_closure!`](crate::local_closure!).
///
/// ```compile_fail,E0277
/// let count = std::cell::Cell::new(0);
/// let tick = primop::closure! { fn tick() { count.set(count.get() + 1) } };
/// ```
#[macro_export]
macro_rules! closure {
    ($($function:tt)*) => {
        $crate::__closure! { __new __new_async [+ ::core::marker::Send + ::core::marker::Sync] $($function)* }
    };
}

/// Like [`closure!`], for captured variables that are not `Send` or not `Sync`.
///
/// The builtin gives an error on any thread but the one that made it. If the last registry that has
/// it is dropped on another, the variables leak. With the `send` feature any thread may poll a
/// call, so an `async fn` can capture no more than in `closure!`.
///
/// ```
/// use primop::{Context, Registry, local_closure};
/// use std::{cell::RefCell, rc::Rc};
///
/// let lines = Rc::new(RefCell::new(Vec::new()));
/// let sink = lines.clone();
/// let log = local_closure! {
///     fn log(line: String) { sink.borrow_mut().push(line) }
/// };
///
/// let registry = Registry::builder().add_closure(log).build()?;
/// registry.lookup("default", "log")?.call(&mut Context::new(), &["hi".into()])?;
/// assert_eq!(*lines.borrow(), ["hi"]);
/// # Ok::<(), primop::Error>(())
/// ```
#[cfg(feature = "std")]
#[macro_export]
macro_rules! local_closure {
    ($($function:tt)*) => {
        $crate::__closure! { __local __local_async [] $($function)* }
    };
}

/// Defines an ordinary builtin that passes its arguments on to the body of the running entry.
#[doc(hidden)]
#[macro_export]
macro_rules! __closure {
    (
        $new:ident $new_async:ident [$($bounds:tt)*]
        $(#[doc = $doc:expr])*
        $(#[builtin $(($($options:tt)*))?])?
        fn $name:ident $(<$($lifetime:lifetime),+ $(,)?>)?
        ($($(#[$($attribute:tt)*])* $param:ident: $ty:ty),* $(,)?) $(-> $returns:ty)?
        $body:block
    ) => {{
        type __PrimopBody = dyn $(for<$($lifetime),+>)? Fn($($ty),*) $(-> $returns)? $($bounds)*;
        let body: $crate::__private::Box<__PrimopBody> =
            $crate::__private::Box::new(move |$($param),*| $body);
        let builtin = {
            $(#[doc = $doc])*
            #[$crate::builtin(crate = $crate, unlinked, $($($($options)*)?)?)]
            #[allow(clippy::too_many_arguments)]
            fn $name $(<$($lifetime),+>)? (
                $($(#[$($attribute)*])* $param: $ty,)*
                #[state] __primop_body: $crate::__private::Captured<__PrimopBody>,
            ) $(-> $returns)? {
                __primop_body($($param),*)
            }
            $crate::library![$name]
        };
        $crate::Closure::$new(builtin, body)
    }};
    (
        $new:ident $new_async:ident [$($bounds:tt)*]
        $(#[doc = $doc:expr])*
        $(#[builtin $(($($options:tt)*))?])?
        async fn $name:ident ($($(#[$($attribute:tt)*])* $param:ident: $ty:ty),* $(,)?)
        $(-> $returns:ty)? $body:block
    ) => {{
        // An async closure's parameters are owned, so a reference is an error here.
        type __PrimopOwned = ($($ty,)*);
        #[allow(unused_parens)]
        type __PrimopResult = ($($returns)?);
        let body = $crate::__private::Arc::new(async move |$($param: $ty),*| -> __PrimopResult { $body });
        let body = move |($($param,)*): __PrimopOwned| -> $crate::__private::Pending<__PrimopResult> {
            let body = body.clone();
            $crate::__private::Box::pin(async move { body($($param),*).await })
        };
        let builtin = {
            $(#[doc = $doc])*
            #[$crate::builtin(crate = $crate, unlinked, $($($($options)*)?)?)]
            #[allow(clippy::too_many_arguments)]
            async fn $name(
                $($(#[$($attribute)*])* $param: $ty,)*
                #[state] __primop_body: $crate::__private::AsyncCaptured<__PrimopOwned, __PrimopResult>,
            ) $(-> $returns)? {
                __primop_body.start(($($param,)*)).await
            }
            $crate::library![$name]
        };
        $crate::Closure::$new_async(builtin, body)
    }};
    ($($other:tt)*) => {
        ::core::compile_error! {
            "expected a doc comment, an optional `#[builtin(..)]` and then \
             `fn name(param: Type, ..) -> Type { .. }`, with a plain name for each parameter and no \
             type parameters"
        }
    };
}
