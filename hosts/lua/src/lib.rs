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
//!
//! The default feature builds Lua 5.4 from source. For another Lua, set `default-features = false`
//! and choose it with the features of your own `mlua` dependency. Luau is not supported, and
//! neither is mlua's `send` feature, since a context belongs to one thread.

mod access;
mod class;
mod install;
mod raw;

pub use access::{from_lua, to_lua, with_context};
pub use install::{Install, install};
pub use mlua;
