//! Seeded scripts that mix callbacks, errors, limits, kept functions and changes in place.
//!
//! Each runs twice: on builtins, and on the same functions written in Rhai. Both must agree. Set
//! `PRIMOP_SEEDS` to try more of them.

use crate::{registry, show};
use primop::{Callable, Function, ListView, Object, Result, Value, ValueView, builtins, library};
use primop_rhai::with_context;
use rhai::{Dynamic, Engine};
use std::sync::Arc;

#[derive(Default)]
struct Handlers(Vec<Function>);

#[derive(Default)]
struct Tokens(Arc<()>);

#[derive(Object)]
struct Token(#[allow(dead_code)] Arc<()>);

#[builtins(dialect = "generated")]
mod own {
    use super::*;

    #[builtin]
    fn apply<'a>(f: Callable<'a>, value: ValueView<'a>) -> Result<ValueView<'a>> {
        f.call((value,))
    }

    #[builtin]
    fn or_else<'a>(f: Callable<'a>, value: ValueView<'a>) -> ValueView<'a> {
        f.call((0,)).unwrap_or(value)
    }

    #[builtin]
    fn wrapped(#[state] handlers: &mut Handlers, f: Function) -> Function {
        handlers.0.push(f.clone());
        Function::new(move |context, args| f.call(context, args))
    }

    #[builtin]
    fn copied(value: Value) -> Value {
        value
    }

    #[builtin]
    fn token(#[state] tokens: &Tokens) -> Token {
        Token(tokens.0.clone())
    }

    #[builtin]
    fn refuse(value: ValueView<'_>) -> Result<()> {
        Err(primop::Error::value(value.type_name()))
    }

    /// Reads the ends, and only then changes and removes what it has read.
    #[builtin]
    fn churn<'a>(list: ListView<'a>, f: Callable<'a>) -> Result<ValueView<'a>> {
        let (first, last) = (list.get::<ValueView>(0)?, list.get::<ValueView>(list.len()? - 1)?);
        list.set(0, f.call::<ValueView>((last.clone(),))?)?;
        list.pop()?;
        list.insert(0, last)?;
        list.push(first.clone())?;
        Ok(first)
    }
}

const IN_RHAI: &str = "
    fn apply(f, value) { f.call(value) }
    fn or_else(f, value) { try { return f.call(0) } catch { return value } }
    fn wrapped(f) { f }
    fn copied(value) { value }
    fn token() { 0 }
    fn refuse(value) { throw \"refused\" }
    fn churn(f) {
        let first = this[0]; let last = this[-1];
        let made = f.call(last);
        this[0] = made; this.pop(); this.insert(0, last); this.push(first);
        first
    }";

struct Random(u64);

impl Random {
    fn below(&mut self, bound: u64) -> u64 {
        self.0 = self.0.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (self.0 >> 33) % bound
    }

    fn function(&mut self, depth: u32) -> String {
        let closure = format!("|x| {{ let held = token(); {} }}", self.value(depth));
        if self.below(3) == 0 { format!("wrapped({closure})") } else { format!("({closure})") }
    }

    /// An expression in which `x` is a variable.
    fn value(&mut self, depth: u32) -> String {
        let Some(depth) = depth.checked_sub(1) else {
            return ["x", "x", "7", "\"text\"", "[[1], #{k: [2]}]", "blob(2, 1)"]
                [self.below(6) as usize]
                .into();
        };
        let (a, kind) = (self.value(depth), self.below(10));
        match kind {
            0 => format!("[{a}, {}]", self.value(depth)),
            1 => format!("#{{k: {a}}}"),
            2 => format!("copied({a})"),
            3 => format!("apply({}, {a})", self.function(depth)),
            4 => format!("or_else({}, {a})", self.function(depth)),
            5 => format!("or_else(|x| refuse({a}), 1)"),
            6 => format!("apply(|x| {{ throw x }}, {a})"),
            7 => {
                let f = self.function(depth);
                format!("{{ let r; try {{ r = apply({f}, {a}) }} catch (e) {{ r = [e] }} r }}")
            }
            _ => {
                let (b, f) = (self.value(depth), self.function(depth));
                format!(
                    "{{ let l = [{a}, {b}]; let r; try {{ r = l.churn({f}) }} catch {{}} [r, l] }}"
                )
            }
        }
    }
}

#[test]
fn generated_scripts_agree_with_rhai_and_leave_nothing_behind() {
    let seeds = std::env::var("PRIMOP_SEEDS").map_or(150, |count| count.parse().unwrap());
    let [mut engine, mut plain] = [(); 2].map(|()| Engine::new());
    for engine in [&mut engine, &mut plain] {
        engine.set_max_call_levels(200).set_max_expr_depths(0, 0);
    }
    primop_rhai::install(&mut engine, &registry(library![mod own])).unwrap();
    let mut stops = 0;
    for seed in 0..seeds {
        let mut random = Random(seed);
        let value = random.value(4);
        let script =
            format!("let x = [0]; let r; try {{ r = {value} }} catch (e) {{ r = e }} r.to_debug()");
        let wanted = plain.eval::<String>(&format!("{IN_RHAI}\n{script}")).unwrap();
        // A limit may stop it anywhere, but never changes its answer.
        match engine.set_max_operations(1 + random.below(200)).eval::<Dynamic>(&script) {
            Ok(got) => assert_eq!(got.to_string(), wanted, "seed {seed}: {script}"),
            Err(error) => {
                assert!(error.unwrap_inner().is_system_exception(), "seed {seed}: {error}");
                stops += 1;
            }
        }
        let got = engine.set_max_operations(0).eval::<String>(&script).unwrap();
        assert_eq!(got, wanted, "seed {seed}: {script}");
        let tokens = with_context(&engine, |context| {
            context.remove::<Handlers>();
            context.get::<Tokens>().map_or(0, |tokens| Arc::strong_count(&tokens.0) - 1)
        });
        assert_eq!(tokens.unwrap(), 0, "seed {seed}: {script}");
    }
    assert!(stops > 0 && stops < seeds, "{stops}");
    assert_eq!(show(&engine, "apply(|x| x, 1)"), "1");
}
