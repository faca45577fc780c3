//! A Rhai loop that calls a builtin, beside the same function bound by `register_fn`.

use crate::calls::wrapi;
use crate::harness::{Row, Side};
use crate::scripted::{Point, lerp, registry, trimmed};
use primop_rhai::rhai::{Engine, ImmutableString, Scope};

fn by_primop(engine: &mut Engine) {
    primop_rhai::install(engine, &registry()).unwrap();
}

fn by_rhai(engine: &mut Engine) {
    engine
        .register_fn("wrapi", wrapi)
        .register_fn("lerp", lerp)
        .register_fn("trimmed", |text: &str| ImmutableString::from(trimmed(text)))
        .register_fn("Point", Point)
        .register_fn("dot", |this: &mut Point, other: Point| this.dot(&other));
}

/// A first argument, a call that uses it as `x`, and its result.
type Script = [&'static str; 3];

const INTS: Script = ["-6", "wrapi(x, -5, -1)", "-2"];
const LITERALS: Script = ["()", "wrapi(-6, -5, -1)", "-2"];
const FLOATS: Script = ["1.0", "lerp(x, 3.0, 0.25)", "1.5"];
const STRING: Script = [r#""  some text ""#, "trimmed(x)", r#""some text""#];
const METHOD: Script = ["Point(1.0, 2.0)", "x.dot(x)", "5.0"];
const TEN: Script = ["{ let a = []; a.pad(10, 1); a }", "first(x)", "1"];
const MILLION: Script = ["{ let a = []; a.pad(1000000, 1); a }", "first(x)", "1"];

fn side(bind: fn(&mut Engine), [x, call, result]: Script) -> Side {
    let (mut engine, mut scope) = (Engine::new(), Scope::new());
    bind(&mut engine);
    let check = format!("let count = 0; let x = {x}; {call} == {result}");
    assert!(engine.eval_with_scope::<bool>(&mut scope, &check).unwrap());
    let run = engine.compile(format!("for i in 0..count {{ {call}; }}")).unwrap();
    Box::new(move |count| {
        engine.run_ast_with_scope(scope.set_value("count", count as i64), &run).unwrap();
    })
}

pub fn rows() -> Vec<Row> {
    macro_rules! row {
        ($name:literal, $script:expr) => {
            Row {
                name: concat!("Rhai: ", $name),
                beside: "`register_fn`",
                target: 1.0,
                sides: || [side(by_primop, $script), side(by_rhai, $script)],
            }
        };
    }
    vec![
        row!("three ints", INTS),
        row!("three literal ints", LITERALS),
        row!("three floats", FLOATS),
        row!("a string in and out", STRING),
        row!("a method", METHOD),
        Row {
            name: "Rhai: an array of a million",
            beside: "an array of ten",
            target: 1.05,
            sides: || [side(by_primop, MILLION), side(by_primop, TEN)],
        },
    ]
}
