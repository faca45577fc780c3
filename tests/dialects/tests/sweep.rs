//! No argument makes a shipped builtin panic, hang or break its signature.
//!
//! `PRIMOP_SWEEP_SEED` and `PRIMOP_SWEEP_CALLS` make a different or a longer run.

use primop_cli::Sweep;
use primop_dialect_tests::shipped;

#[test]
fn shipped_dialects_survive_the_sweep() {
    let setting = |name| std::env::var(name).ok().map(|text| text.parse::<u32>().expect(name));
    Sweep::new(&shipped().build().unwrap())
        .seed(setting("PRIMOP_SWEEP_SEED").unwrap_or(0).into())
        .calls(setting("PRIMOP_SWEEP_CALLS").unwrap_or(300) as usize)
        .assert();
}
