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
//! primop's contexts and objects belong to one thread, so this crate does not compile with
//! rquickjs's `parallel` feature. Share the [`Registry`], and give each thread its own runtime.

mod class;
mod collection;
mod error;
mod ffi;
mod function;
mod host;
mod install;
mod invoke;
mod property;
mod state;
mod value;
mod words;

pub use install::Install;
pub use rquickjs;

use primop::embed::{from_host, to_host};
use primop::{Context, Registry, Result, Value};
use rquickjs::Ctx;

/// Installs every dialect of `registry` as globals. See [`Install`] for the choices.
pub fn install(ctx: &Ctx<'_>, registry: &Registry) -> Result<()> {
    Install::new(registry).into_js(ctx)
}

/// Runs `user` on primop's context. Script functions that builtins kept can be called in it.
///
/// It fails if nothing is installed, or if a running builtin holds the context.
pub fn with_context<R>(ctx: &Ctx<'_>, user: impl FnOnce(&mut Context) -> R) -> Result<R> {
    state::enter(ctx, |_, context| Ok(user(context)))
}

/// Copies a JavaScript value into a [`Value`]. Objects and functions stay shared.
pub fn from_js<'js>(ctx: &Ctx<'js>, value: &rquickjs::Value<'js>) -> Result<Value> {
    state::enter(ctx, |vm, context| {
        let value = vm.read(value.clone());
        from_host(vm, context, &value)
    })
}

/// Copies a [`Value`] into JavaScript, as when giving an object to a script.
pub fn to_js<'js>(ctx: &Ctx<'js>, value: &Value) -> Result<rquickjs::Value<'js>> {
    state::enter(ctx, |vm, context| Ok(to_host::<value::Val<'js>>(vm, context, value)?.to_js(ctx)))
}

const fn turn_off_the_parallel_feature_of_rquickjs<T: rquickjs::markers::ParallelSend>() {}

const _: () = turn_off_the_parallel_feature_of_rquickjs::<Context>();
