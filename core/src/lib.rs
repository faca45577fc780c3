//! Write a scripting-language builtin once, as a plain Rust function. Its argument checks,
//! signature, docs and registry entry all come from that one definition, and any VM can call it.
//!
//! ```
//! use primop::{Context, Registry, Value, builtin};
//!
//! /// Wraps `value` into the range from `min` up to `max`.
//! #[builtin(name = "wrapi", dialect = "gdscript")]
//! fn wrap_int(value: i64, min: i64, max: i64) -> i64 {
//!     if min == max { min } else { min + (value - min).rem_euclid(max - min) }
//! }
//!
//! let registry = Registry::collect()?;
//! let wrapi = registry.lookup("gdscript", "wrapi")?;
//! let args = [Value::from(-6), Value::from(-5), Value::from(-1)];
//! assert_eq!(wrapi.call(&mut Context::new(), &args)?, Value::from(-2));
//!
//! let args = [Value::from(1), Value::from("two"), Value::from(3)];
//! let error = wrapi.call(&mut Context::new(), &args).unwrap_err();
//! assert_eq!(error.to_string(), "wrapi: argument 2 (min) must be int, not str");
//! # Ok::<(), primop::Error>(())
//! ```
//!
//! A *dialect* is a named set of builtins with its rules. A *host* is a VM that calls them.
//!
//! | to | start at |
//! | --- | --- |
//! | write builtins | [`builtin`], [`builtins`], [`FromValue`], [`IntoValue`] |
//! | pass your own types | [`Object`](derive@Object), [`Record`], [`Choice`], [`Union`] |
//! | keep an object, or return a lazy iterator | [`Handle`], [`Iter`] |
//! | take a function with a signature | [`Callback`], [`KeptCallback`] |
//! | use a script's collections and functions in place | [`ListView`], [`MapView`], [`Callable`] |
//! | set a dialect's coercions and wording | [`Dialect`] |
//! | find and call builtins | [`Registry`], [`Builtin`], [`Context`] |
//! | call them on your VM's own values | [`Host`] |
//! | adapt an existing script VM | [`embed`] |
//! | inspect signatures and docs | [`Entry`], [`meta`] |
//!
//! The `decimal` feature adds `rust_decimal`'s `Decimal` as a kind of value, and `serde` adds
//! `Serde<T>`. The `send` feature lets
//! values and contexts move between threads; [`Shared`], [`Locked`] and [`MaybeSend`] let a library
//! build with or without it.

#![cfg_attr(not(feature = "std"), no_std)]

extern crate alloc;

mod call;
mod callback;
mod context;
mod convert;
mod dialect;
pub mod embed;
mod error;
mod fit;
mod flat_drop;
mod frame;
mod host;
mod inline_vec;
mod intern;
pub mod meta;
mod object;
mod platform;
mod raw;
mod registry;
mod standard;
mod sync;
mod task;
mod value;
mod view;

#[doc(hidden)]
#[path = "expansion/mod.rs"]
pub mod __private;

pub use call::{Builtin, Resolution};
pub use callback::{Callback, CallbackArgs, KeptCallback};
pub use context::{Context, Lend, Limits, Output};
pub use convert::{FromValue, IntoArgs, IntoValue, Multi, Rest};
pub use dialect::{Coercion, Dialect, FloatToInt, IntToFloat};
pub use error::{Error, ErrorKind, Result, Step};
pub use host::{Host, Peek};
pub use meta::effects::Effects;
pub use meta::entry::{Entry, EntryKind};
pub use meta::id::BuiltinId;
pub use meta::types::{Kind, Type};
pub use object::{Handle, Iter, Object, ObjectType, Trace, Tracer, WeakObject};
pub use primop_macros::{Choice, Object, Record, Union, builtin, builtins};
pub use registry::{Closure, Library, Registry, RegistryBuilder};
#[cfg(feature = "decimal")]
#[doc(no_inline)]
pub use rust_decimal::Decimal;
pub use standard::Parsed;
#[cfg(feature = "serde")]
pub use standard::Serde;
pub use sync::{Locked, MaybeSend, MaybeSync, ReadGuard, Shared, WeakShared, WriteGuard};
pub use task::{AsyncCallback, AsyncScope, Progress, Reply, ScriptCall, Started, Task};
pub use value::{Function, List, Map, Value};
pub use view::{Callable, ListView, MapView, Scope, ValueView};
