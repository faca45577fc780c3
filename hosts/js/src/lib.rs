//! Installs [primop](https://docs.rs/primop) builtins into QuickJS, by way of [`rquickjs`].
//!
//! ```
//! use primop::{Registry, builtin};
//!
//! #[builtin]
//! fn greet(name: &str, #[default("hello")] greeting: &str) -> String {
//!     format!("{greeting}, {name}")
//! }
//!
//! let runtime = rquickjs::Runtime::new()?;
//! rquickjs::Context::full(&runtime)?.with(|ctx| {
//!     primop_js::install(&ctx, &Registry::collect()?)?;
//!     assert_eq!(ctx.eval::<String, _>(r#"greet("Ann")"#)?, "hello, Ann");
//!     Ok::<(), Box<dyn std::error::Error>>(())
//! })?;
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! [`Install`] chooses dialects, a namespace and the context.
//!
//! | feature | what it adds |
//! | --- | --- |
//! | `async` | An `async fn` builtin gives a promise. It turns on rquickjs's `futures`. |
//! | `send` | A runtime can move between threads. It turns on rquickjs's `parallel`. |

mod call;
mod class;
mod error;
mod function;
mod host;
mod install;
mod native;
mod state;
mod sys;
mod task;
mod value;

pub use install::Install;
pub use native::{Native, NativeMut, NativeRef, with_native};
pub use rquickjs;

use primop::embed::{from_host, to_host};
use primop::{Context, Lend, Registry, Result, Value};
use rquickjs::Ctx;

/// Installs every dialect of `registry` as globals. See [`Install`] for the choices.
pub fn install(ctx: &Ctx<'_>, registry: &Registry) -> Result<()> {
    Install::new(registry).into_js(ctx)
}

/// Runs `user` on primop's context. Script functions that builtins kept can be called in it.
///
/// It fails if nothing is installed, or if a running builtin holds the context.
pub fn with_context<R>(ctx: &Ctx<'_>, user: impl FnOnce(&mut Context) -> R) -> Result<R> {
    call::enter(ctx, |_, context| Ok(user(context)))
}

/// Lends `state` to builtins as their `#[state]` while `run` runs scripts.
///
/// ```
/// use primop::{Registry, builtin};
///
/// struct World { gravity: f64 }
///
/// #[builtin]
/// fn flip(#[state] world: &mut World) {
///     world.gravity = -world.gravity;
/// }
///
/// let mut world = World { gravity: 9.8 };
/// rquickjs::Context::full(&rquickjs::Runtime::new()?)?.with(|ctx| {
///     primop_js::install(&ctx, &Registry::collect()?)?;
///     primop_js::lend(&ctx, &mut world, || ctx.eval::<(), _>("flip()"))??;
///     assert!(ctx.eval::<(), _>("flip()").is_err());
///     Ok::<(), Box<dyn std::error::Error>>(())
/// })?;
/// assert_eq!(world.gravity, -9.8);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn lend<R>(ctx: &Ctx<'_>, state: impl Lend, run: impl FnOnce() -> R) -> Result<R> {
    state::State::of(ctx)?.context.with_loan(state, run)
}

/// Copies a JavaScript value into a [`Value`]. Objects and functions stay shared.
pub fn from_js<'js>(ctx: &Ctx<'js>, value: &rquickjs::Value<'js>) -> Result<Value> {
    call::enter(ctx, |vm, context| {
        let value = vm.read(vm.adopt(value)?);
        from_host(vm, context, &value)
    })
}

/// Copies a [`Value`] into JavaScript, as when giving an object to a script.
pub fn to_js<'js>(ctx: &Ctx<'js>, value: &Value) -> Result<rquickjs::Value<'js>> {
    call::enter(ctx, |vm, context| {
        Ok(to_host::<value::Val<'_>>(vm, context, value)?.into_js(vm.realm).into_value(ctx))
    })
}
