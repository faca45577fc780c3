//! No argument makes a shipped builtin panic, hang or break its signature.
//!
//! `PRIMOP_SWEEP_SEED` and `PRIMOP_SWEEP_CALLS` make a different or a longer run.

use primop::{Context, Registry};
use primop_cli::Sweep;
use primop_dialect_tests::shipped;
use primop_dialects::gdscript::{Blueprint, EngineHandle, MemoryEngine};

fn sweep(registry: &Registry) -> Sweep {
    let setting = |name| std::env::var(name).ok().map(|text| text.parse::<u32>().expect(name));
    // These contexts are granted no folder and have no real engine, so `io` reaches nothing.
    Sweep::new(registry)
        .seed(setting("PRIMOP_SWEEP_SEED").unwrap_or(0).into())
        .calls(setting("PRIMOP_SWEEP_CALLS").unwrap_or(300) as usize)
        .include_io()
}

#[test]
fn shipped_dialects_survive_the_sweep() {
    sweep(&shipped().build().unwrap()).assert();
}

#[test]
fn gdscript_survives_it_with_an_engine() {
    let with_engine = || {
        let engine = MemoryEngine::new();
        // The doc examples name these, so the sweep tries them.
        engine.add_script("res://enemy.gd", Blueprint::new("Node").with_variable("a", 10));
        engine.add_resource("res://level.tscn", Blueprint::new("Resource"));
        Context::new().with(EngineHandle::new(engine))
    };
    let gdscript = shipped().build().unwrap().only_dialect("gdscript").unwrap();
    sweep(&gdscript).context(with_engine).assert();
}
