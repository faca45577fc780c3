//! Installs [primop](https://docs.rs/primop) builtins into a [Rhai](https://rhai.rs) engine.
//!
//! ```
//! use primop::{Registry, builtin};
//!
//! #[builtin]
//! fn greet(name: &str, #[default("hello")] greeting: &str) -> String {
//!     format!("{greeting}, {name}")
//! }
//!
//! let mut engine = rhai::Engine::new();
//! primop_rhai::install(&mut engine, &Registry::collect()?)?;
//! assert_eq!(engine.eval::<String>(r#"greet("Ann")"#)?, "hello, Ann");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! [`Install`] chooses dialects, a namespace and the context. The `decimal` feature passes decimals.
//!
//! The `send` feature turns on Rhai's `sync`, so that several threads can use one engine at once.

// This comes before the modules, so that its error comes before theirs.
#[diagnostic::on_unimplemented(
    message = "primop-rhai needs its `send` feature, since Rhai's `sync` or primop's `send` is on",
    note = "add `features = [\"send\"]` to the dependency on primop-rhai"
)]
#[allow(dead_code, reason = "only the assertion below uses it")]
trait SharesAsPrimopDoes {}

impl<T> SharesAsPrimopDoes for primop::Shared<T> {}

const _: fn(&rhai::Shared<()>) -> &dyn SharesAsPrimopDoes = |shared| shared;

mod call;
mod class;
mod error;
mod function;
mod host;
mod install;
mod native;
mod state;
mod sys;
mod value;

pub use install::Install;
pub use native::{Native, NativeMut};
pub use rhai;

use call::enter;
use primop::embed::{from_host, to_host};
use primop::{Context, Lend, Registry, Result, Value};
use rhai::{Dynamic, Engine};
use state::Installed;
use value::Val;

/// Installs every dialect of `registry` as globals. See [`Install`] for the choices.
pub fn install(engine: &mut Engine, registry: &Registry) -> Result<()> {
    Install::new(registry).into_rhai(engine)
}

/// Runs `user` on the engine's context. Script functions that builtins kept can be called in it.
///
/// It fails if nothing is installed, or if a running builtin holds the context.
pub fn with_context<R>(engine: &Engine, user: impl FnOnce(&mut Context) -> R) -> Result<R> {
    enter(engine, |_, context| Ok(user(context)))
}

/// Lends `state` to the builtins that this thread calls while `run` runs, as their `#[state]`.
///
/// ```
/// use primop::{Registry, builtin};
///
/// struct World {
///     day: u32,
/// }
///
/// #[builtin]
/// fn sleep(#[state] world: &mut World) {
///     world.day += 1;
/// }
///
/// let (mut engine, mut world) = (rhai::Engine::new(), World { day: 1 });
/// primop_rhai::install(&mut engine, &Registry::collect()?)?;
/// primop_rhai::lend(&engine, &mut world, || engine.run("sleep()"))??;
/// assert_eq!(world.day, 2);
/// assert!(engine.run("sleep()").is_err());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn lend<R>(engine: &Engine, state: impl Lend, run: impl FnOnce() -> R) -> Result<R> {
    Installed::state_of(engine)?.context.with_loan(state, run)
}

/// Copies one of the engine's values into a [`Value`]. Objects stay shared.
pub fn from_rhai(engine: &Engine, value: Dynamic) -> Result<Value> {
    enter(engine, |call, context| from_host(&mut call.vm(), context, &Val::own(value)?))
}

/// Copies a [`Value`] into the engine, as when giving an object to a script.
pub fn to_rhai(engine: &Engine, value: &Value) -> Result<Dynamic> {
    enter(engine, |call, context| {
        to_host::<Val<'_>>(&mut call.vm(), context, value)?.into_dynamic(call)
    })
}
