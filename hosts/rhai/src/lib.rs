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
//! primop's contexts and objects belong to one thread, so this crate does not compile with Rhai's
//! `sync` feature. Share the [`Registry`], and give each thread its own engine.

mod caller;
mod function;
mod host;
mod install;
mod invoke;
mod members;
mod node;
mod object;
mod signatures;
mod state;
mod value;

pub use install::Install;
pub use rhai;

use primop::embed::{from_host, to_host};
use primop::{Context, Registry, Result, Value};
use rhai::{Dynamic, Engine};
use value::Val;

/// Installs every dialect of `registry` as globals. See [`Install`] for the choices.
pub fn install(engine: &mut Engine, registry: &Registry) -> Result<()> {
    Install::new(registry).into_rhai(engine)
}

/// Runs `user` on the engine's context. Script functions that builtins kept can be called in it.
///
/// It fails if nothing is installed, or if a running builtin holds the context.
pub fn with_context<R>(engine: &Engine, user: impl FnOnce(&mut Context) -> R) -> Result<R> {
    state::enter(engine, |_, context| Ok(user(context)))
}

/// Copies one of the engine's values into a [`Value`]. Objects stay shared.
pub fn from_rhai(engine: &Engine, value: Dynamic) -> Result<Value> {
    state::enter(engine, |state, context| from_host(state, context, &Val::new(value)?))
}

/// Copies a [`Value`] into the engine, as when giving an object to a script.
pub fn to_rhai(engine: &Engine, value: &Value) -> Result<Dynamic> {
    state::enter(engine, |state, context| to_host(state, context, value).map(Val::into_dynamic))
}

#[diagnostic::on_unimplemented(
    message = "primop-rhai cannot be built with Rhai's `sync` feature",
    note = "contexts and objects belong to one thread; turn `sync` off, and give each thread its own engine"
)]
trait SingleThreaded {}

impl<T> SingleThreaded for std::rc::Rc<T> {}

const _: fn(&rhai::Shared<()>) -> &dyn SingleThreaded = |shared| shared;
