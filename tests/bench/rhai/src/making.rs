//! Making an engine with many builtins.

use primop_bench_medium::{FLOATS, INTS, PROBE, TESTS, TEXTS, making_a_vm};
use primop_bench_shared::Row;
use primop_rhai::rhai::Engine;

fn bind(engine: &mut Engine) {
    INTS.into_iter().for_each(|(name, f)| _ = engine.register_fn(name, f));
    FLOATS.into_iter().for_each(|(name, f)| _ = engine.register_fn(name, f));
    TEXTS.into_iter().for_each(|(name, f)| _ = engine.register_fn(name, f));
    TESTS.into_iter().for_each(|(name, f)| _ = engine.register_fn(name, f));
}

fn made(bind: impl FnOnce(&mut Engine)) -> Engine {
    let mut engine = Engine::new();
    bind(&mut engine);
    engine
}

pub fn row() -> Row {
    making_a_vm(
        (crate::CALLER, "`register_fn`"),
        |registry| made(|engine| primop_rhai::install(engine, registry).unwrap()),
        || made(bind),
        |engine| engine.eval(PROBE).unwrap(),
    )
}
