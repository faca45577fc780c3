//! The behaviour of the macros and the core, through the public API.

#![cfg_attr(wasm_runner, feature(custom_test_frameworks, test), test_runner(wasm::run))]

mod agreement;
mod borrowed;
mod call_end;
mod callbacks;
mod closures;
mod context_cell;
mod conversions;
mod cycles;
mod deep_copies;
mod derives;
mod dialects;
mod embed;
mod errors;
mod extremes;
mod foreign;
mod habits;
mod hosts;
mod kit;
mod languages;
mod limits_on_every_route;
mod loans;
mod members;
mod names;
mod objects;
mod overloads;
mod params;
mod printing;
mod read_only;
mod registry;
mod runtime;
mod serde;
mod serde_limits;
#[cfg(feature = "send")]
mod shared_readers;
mod spellings;
mod standard;
mod state;
mod tables;
mod tagged;
mod tasks;
#[cfg(feature = "send")]
mod threads;
mod tracing;
mod union_choice;
mod values;
mod views;
#[cfg(feature = "send")]
mod waiting;
#[cfg(wasm_runner)]
#[path = "../../../platforms/wasm/runner.rs"]
mod wasm;

use primop::{Context, Error, Library, Registry, Result, Value};

/// Converts each item to a `Value`.
macro_rules! args {
    ($($arg:expr),* $(,)?) => { &[$(primop::Value::from($arg)),*] };
}
use args;

/// Makes a list of mixed items.
macro_rules! list {
    ($($item:expr),* $(,)?) => {
        primop::Value::List(vec![$(primop::Value::from($item)),*].into())
    };
}
use list;

/// One dialect's builtins with a context.
struct Session {
    registry: Registry,
    context: Context,
}

impl Session {
    fn new(library: Library) -> Self {
        let registry = Registry::builder().add(library).build().unwrap();
        Self { registry, context: Context::new() }
    }

    fn builtin(&self, name: &str) -> primop::Builtin {
        self.registry.lookup(self.registry.dialects().next().unwrap(), name).unwrap().clone()
    }

    fn call(&mut self, name: &str, args: &[Value]) -> Result<Value> {
        self.builtin(name).call(&mut self.context, args)
    }

    /// The result as a literal, or the error's kind and message.
    fn show(&mut self, name: &str, args: &[Value]) -> String {
        show(self.call(name, args))
    }

    #[track_caller]
    fn error(&mut self, name: &str, args: &[Value]) -> Error {
        self.call(name, args).unwrap_err()
    }

    fn signature(&self, name: &str) -> String {
        self.builtin(name).entries()[0].to_string()
    }
}

fn show(result: Result<Value>) -> String {
    result.map_or_else(|error| format!("{}: {error}", error.kind()), |value| value.to_string())
}

fn map<const N: usize>(entries: [(&str, Value); N]) -> Value {
    Value::Map(entries.into_iter().collect())
}
