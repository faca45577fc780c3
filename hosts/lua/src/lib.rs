//! Installs [primop](https://docs.rs/primop) builtins in Lua, through [`mlua`].
//!
//! ```
//! use primop::{Registry, builtin};
//! use primop_lua::mlua::Lua;
//!
//! #[builtin]
//! fn greet(name: &str, #[default("hello")] greeting: &str) -> String {
//!     format!("{greeting}, {name}")
//! }
//!
//! let lua = Lua::new();
//! primop_lua::install(&lua, &Registry::collect()?.only_dialect("default")?)?;
//! assert_eq!(lua.load("greet('Ann')").eval::<String>()?, "hello, Ann");
//!
//! let error = lua.load("greet(7)").exec().unwrap_err();
//! assert!(error.to_string().contains("greet: argument 1 (name) must be str, not int"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! [`Install`] chooses dialects, namespaces and the context, and [`with_context`] reaches that
//! context afterwards. [`from_lua`] and [`to_lua`] pass values, Rust objects among them.
//! [`lend`] gives builtins the application's state for one run, and [`Native`] lets them take and
//! return what mlua already binds.
//!
//! The default feature builds Lua 5.4 from source. For another Lua, set `default-features = false`
//! and choose it with the features of your own `mlua` dependency.
//!
//! | feature | effect |
//! | --- | --- |
//! | `send` | A VM and its context can move between threads. It turns on `send` in mlua and primop. |
//! | `async` | An `async fn` builtin suspends its coroutine. It turns on `async` in mlua. |

mod call;
mod class;
mod copies;
mod error;
mod function;
mod host;
mod install;
mod native;
mod state;
mod sys;
#[cfg(feature = "async")]
mod task;
mod value;

pub use install::{Install, install};
pub use mlua;
pub use native::Native;
pub use state::{lend, with_context};
pub use value::{from_lua, to_lua};
