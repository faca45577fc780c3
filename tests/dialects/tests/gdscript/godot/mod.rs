//! Compares fresh random calls with a real Godot 3.2, which must be on the path as `godot3-server`.
//!
//! `PRIMOP_GODOT_SEED` and `PRIMOP_GODOT_CALLS` make a different or a longer run.

mod calls;
mod exceptions;
mod runner;
mod texts;

use crate::generate::Dice;
use crate::{Session, shown};
use primop::Value;
use std::collections::BTreeMap;

struct Call {
    name: &'static str,
    args: Vec<Value>,
}

fn setting(name: &str, default: i64) -> i64 {
    std::env::var(name).map_or(default, |text| text.parse().expect(name))
}

#[test]
#[cfg_attr(feature = "portable-maths", ignore = "Godot's last bits are those of glibc")]
fn random_calls_agree_with_the_engine() {
    if !runner::is_installed() {
        return primop_tests::tools::skip("godot");
    }
    let (seed, count) = (setting("PRIMOP_GODOT_SEED", 1), setting("PRIMOP_GODOT_CALLS", 50_000));
    let (mut session, mut maker) = (Session::new(), calls::Maker::new(Dice::new(seed)));
    let made = std::iter::repeat_with(|| maker.call())
        .filter(|call| exceptions::is_comparable(&mut session, call));
    let calls: Vec<_> = made.take(count as usize).collect();

    let (mut differences, mut failures) = (BTreeMap::new(), 0);
    for (call, theirs) in calls.iter().zip(runner::run(&calls)) {
        let ours = session.call(call.name, &call.args);
        let [printed, _] = session.written();
        let agrees = match (&ours, &theirs.result) {
            (Ok(ours), Some(theirs)) => exceptions::results_agree(&mut session, call, ours, theirs),
            (Err(ours), Some(_)) => exceptions::is_refused_on_purpose(call, ours),
            (ours, None) => ours.is_err(),
        };
        failures += usize::from(ours.is_err());
        if !agrees || (call.name.starts_with("print") && printed != theirs.printed) {
            let seen = differences.entry(call.name).or_insert(0);
            *seen += 1;
            if *seen <= 5 {
                println!("{}{:?}\n    ours {} {printed:?}", call.name, call.args, shown(ours));
                println!("  Godot's {:?} {:?}", theirs.result, theirs.printed);
            }
        }
    }
    println!("compared {count} calls from seed {seed}; {failures} of them are errors");
    assert!(differences.is_empty(), "with seed {seed}, these calls differ: {differences:?}");
    assert!(failures < calls.len() / 4, "too few calls succeed to prove much");
}
