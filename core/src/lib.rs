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
//! | use a script's values in place | [`ValueView`], [`ListView`], [`MapView`] |
//! | take and return anything else | [`types`] |
//! | reach state, limits and output | [`Context`], [`context`] |
//! | write or run an `async fn` | [`task`] |
//! | set a dialect's coercions and wording | [`Dialect`] |
//! | find and call builtins | [`Registry`], [`Builtin`], [`registry`] |
//! | call them on your VM's own values | [`Host`](derive@Host), [`host`] |
//! | check and prepare calls in a compiler | [`Builtin::resolve`], [`Builtin::prepare`], [`Lazy`] |
//! | adapt an existing script VM | [`embed`] |
//! | inspect signatures and docs | [`Entry`], [`meta`] |
//!
//! The `decimal` feature adds `rust_decimal`'s `Decimal` as a kind of value, and `serde` adds
//! `Serde<T>`. The `send` feature lets values and contexts move between threads; [`sync`] lets a
//! library build with or without it.

#![cfg_attr(not(feature = "std"), no_std)]

extern crate alloc;

mod call;
mod callback;
pub mod context;
mod convert;
mod dialect;
pub mod embed;
mod error;
mod fit;
mod frame;
pub mod host;
mod lazy;
pub mod meta;
mod object;
mod own;
mod prepared;
mod raw;
pub mod registry;
mod standard;
mod support;
pub mod sync;
pub mod task;
pub mod types;
mod value;
mod view;

#[doc(hidden)]
#[path = "expansion/mod.rs"]
pub mod __private;

#[doc(inline)]
pub use {
    call::Builtin,
    callback::{Callback, KeptCallback},
    context::Context,
    convert::{FromValue, IntoValue, Rest},
    dialect::Dialect,
    error::{Error, ErrorKind, Result},
    host::Host,
    meta::{entry::Entry, types::Type},
    object::{Handle, Iter, Object},
    primop_macros::{Choice, Host, Object, Record, Union, builtin, builtins},
    registry::Registry,
    value::Value,
    view::{ListView, MapView, Scope, ValueView},
};

// The rest is documented in its module. Programs also name it from here.
#[cfg(feature = "decimal")]
#[doc(no_inline)]
pub use types::Decimal;
#[cfg(feature = "serde")]
#[doc(no_inline)]
pub use types::Serde;
#[doc(no_inline)]
pub use {
    context::{Lend, Limits, Output},
    host::Peek,
    meta::{BuiltinId, Coercion, Effects, EntryKind, FloatToInt, IntToFloat, Kind, Step},
    registry::{Closure, Library, RegistryBuilder, Resolution},
    sync::{Locked, MaybeSend, MaybeSync, ReadGuard, Shared, WeakShared, WriteGuard},
    task::{AsyncCallback, AsyncScope, Progress, Reply, ScriptCall, Started, Task},
    types::{Callable, CallbackArgs, Function, IntoArgs, List, Map, Multi, Parsed},
    types::{Lazy, ObjectType, Prepared, Trace, Tracer, WeakObject},
};
