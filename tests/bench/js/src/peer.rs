//! The shared builtins as an expert would bind them with rquickjs.

use primop_bench_shared::builtins::{lerp, trimmed, wrapi};
use primop_js::rquickjs::{Ctx, Function};

pub const BOUND: [&str; 3] = ["wrapi", "lerp", "trimmed"];

pub fn bind(ctx: Ctx<'_>) {
    let functions = [
        ("wrapi", Function::new(ctx.clone(), wrapi)),
        ("lerp", Function::new(ctx.clone(), lerp)),
        ("trimmed", Function::new(ctx.clone(), |text: String| trimmed(&text).to_owned())),
    ];
    for (name, function) in functions {
        ctx.globals().set(name, function.unwrap()).unwrap();
    }
}
