//! The shared builtins as an expert would bind them with `register_fn`.

use primop_bench_shared::builtins::{trimmed, wrapi};
use primop_rhai::rhai::{Engine, ImmutableString};

pub const BOUND: [&str; 2] = ["wrapi", "trimmed"];

pub fn bind(engine: &mut Engine) {
    engine
        .register_fn("wrapi", wrapi)
        .register_fn("trimmed", |text: &str| ImmutableString::from(trimmed(text)));
}
