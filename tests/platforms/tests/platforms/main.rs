//! The dialects give the same answers on every platform. `.ci/platforms` runs this on each.

#![cfg_attr(wasm_runner, feature(custom_test_frameworks, test), test_runner(wasm::run))]

mod answers;
mod cases;
#[path = "../../../dialects/src/compare.rs"]
mod compare;
mod json;
#[cfg(wasm_runner)]
#[path = "../../wasm/runner.rs"]
mod wasm;

use primop::{Context, ErrorKind, Limits, Output, Registry, Result, Value};
// Nothing here names a builtin or a library, so only the linker can bring them in.
use primop_dialects as _;

fn call(context: &mut Context, dialect: &str, name: &str, args: &[Value]) -> Result<Value> {
    Registry::collect()?.lookup(dialect, name)?.call(context, args)
}

#[test]
fn no_builtin_needs_a_clock_a_file_or_entropy() {
    let mut context = Context::new().with(Output::captured());
    let mut call = |dialect, name, args: &[Value]| call(&mut context, dialect, name, args).unwrap();

    call("gdscript", "seed", &[7.into()]);
    let first = call("gdscript", "randi", &[]);
    call("gdscript", "seed", &[7.into()]);
    call("gdscript", "randomize", &[]);
    assert_ne!(call("gdscript", "randi", &[]), first);

    assert_ne!(call("moo", "random", &[]), call("moo", "random", &[]));
    assert_eq!(call("povray", "file_exists", &["Cargo.toml".into()]), 0.0.into());
}

/// Each of these sizes is small once it is cut to 32 bits, or overflows them when it is scaled.
#[test]
fn sizes_beyond_32_bits_are_refused() {
    let packet = |words: &[u32]| {
        Value::from(words.iter().flat_map(|word| word.to_le_bytes()).collect::<Box<[u8]>>())
    };
    let mut calls = vec![
        ("gdscript", "range", vec![((1_i64 << 32) + 1).into()]),
        ("gdscript", "range", vec![i64::MIN.into(), i64::MAX.into()]),
        ("povray", "str", vec![1.0.into(), i32::MIN.into(), i32::MAX.into()]),
    ];
    // A String, then every collection and pool.
    for ty in [4].into_iter().chain(18..=26) {
        for count in [1 << 28, 1 << 30, i32::MAX as u32] {
            calls.push(("gdscript", "bytes2var", vec![packet(&[ty, count, 0, 0])]));
        }
    }
    calls.push(("gdscript", "bytes2var", vec![packet(&[4, u32::MAX, 0])]));
    for (dialect, name, args) in calls {
        let error = call(&mut Context::new(), dialect, name, &args).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Value, "{name}{args:?}: {error}");
    }
}

/// Its 2^40 items overflow a 32-bit count many times over.
#[test]
fn a_heavily_shared_value_is_refused() {
    let mut value = Value::from("x".repeat(1 << 12));
    for _ in 0..40 {
        value = vec![value.clone(), value].into();
    }
    for limits in [Limits::new(), Limits::new().with_max_items(usize::MAX)] {
        for name in ["hash", "str", "to_json", "var2bytes", "var2str"] {
            let args = [value.clone()];
            let error =
                call(&mut Context::new().with(limits.clone()), "gdscript", name, &args).err();
            assert_eq!(error.map(|error| error.kind()), Some(ErrorKind::Value), "{name}");
        }
    }
}
