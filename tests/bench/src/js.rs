//! A JavaScript loop that calls a builtin, beside the same function bound by rquickjs.

use crate::calls::wrapi;
use crate::harness::{Row, Side};
use crate::scripted::{lerp, registry, trimmed};
use primop_js::rquickjs::{Context, Ctx, Function, Runtime};

fn by_primop(ctx: Ctx<'_>) {
    primop_js::install(&ctx, &registry()).unwrap();
}

fn by_rquickjs(ctx: Ctx<'_>) {
    let functions = [
        ("wrapi", Function::new(ctx.clone(), wrapi)),
        ("lerp", Function::new(ctx.clone(), lerp)),
        ("trimmed", Function::new(ctx.clone(), |text: String| trimmed(&text).to_owned())),
    ];
    for (name, function) in functions {
        ctx.globals().set(name, function.unwrap()).unwrap();
    }
}

/// Some locals, a call that uses them, and its result.
type Script = [&'static str; 3];

const INTS: Script = ["f = wrapi", "f(-6, -5, -1)", "-2"];
const FLOATS: Script = ["f = lerp", "f(1.5, 3.5, 0.25)", "2"];
const STRING: Script = ["f = trimmed", "f('  some text ')", "'some text'"];
const TEN: Script = ["f = first, a = new Array(10).fill(1)", "f(a)", "1"];
const MILLION: Script = ["f = first, a = new Array(1e6).fill(1)", "f(a)", "1"];

fn side(bind: fn(Ctx<'_>), [locals, call, result]: Script) -> Side {
    let context = Context::full(&Runtime::new().unwrap()).unwrap();
    context.with(bind);
    let source = format!(
        "const {locals};
        globalThis.run = count => {{ for (let i = 0; i < count; i++) {call} }};
        {call} === {result}"
    );
    assert!(context.with(|ctx| ctx.eval::<bool, _>(source)).unwrap());
    Box::new(move |count| {
        context.with(|ctx| ctx.globals().get::<_, Function<'_>>("run")?.call((count,))).unwrap()
    })
}

pub fn rows() -> Vec<Row> {
    macro_rules! row {
        ($name:literal, $script:expr) => {
            Row {
                name: concat!("JavaScript: ", $name),
                beside: "rquickjs's `Function::new`",
                target: 0.8,
                sides: || [side(by_primop, $script), side(by_rquickjs, $script)],
            }
        };
    }
    vec![
        row!("three ints", INTS),
        row!("three floats", FLOATS),
        row!("a string in and out", STRING),
        Row {
            name: "JavaScript: an array of a million",
            beside: "an array of ten",
            target: 1.05,
            sides: || [side(by_primop, MILLION), side(by_primop, TEN)],
        },
    ]
}
