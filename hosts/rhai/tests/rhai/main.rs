//! The shared scenarios in Rhai, and what is particular to Rhai.

mod functions;
mod generated;
mod installs;
mod lifetimes;
mod limits;
mod modules;
mod names;
mod native;
mod objects;
mod scenarios;
mod stack;
mod threads;
mod values;
mod writes;

use primop::{Library, Registry};
use rhai::{Dynamic, Engine};

fn registry(library: Library) -> Registry {
    Registry::builder().add(library).build().unwrap()
}

/// An engine with the shared builtins and some more as globals.
fn engine(library: Library) -> Engine {
    let mut engine = Engine::new();
    engine.set_max_call_levels(64).set_max_expr_depths(0, 0);
    primop_rhai::install(&mut engine, &primop_host_tests::registry()).unwrap();
    primop_rhai::install(&mut engine, &registry(library)).unwrap();
    engine
}

/// The script's result as a literal, or its error.
fn show(engine: &Engine, script: &str) -> String {
    let value =
        engine.eval::<Dynamic>(script).map(|it| primop_rhai::from_rhai(engine, it).unwrap());
    value.map_or_else(|error| format!("error: {error}"), |value| value.to_string())
}

#[track_caller]
fn fails(engine: &Engine, script: &str, part: &str) {
    let shown = show(engine, script);
    assert!(shown.starts_with("error: ") && shown.contains(part), "{shown}");
}
