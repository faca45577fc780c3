//! GDScript's binary format, as it might come from a hostile client.
#![no_main]

mod common;

use common::{assert_encodes, call, call_in, context};
use primop_dialects::gdscript::{Blueprint, EngineHandle, MemoryEngine};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Some(value) = call("bytes2var", &[bytes.into()]) {
        return assert_encodes(value);
    }
    let engine = MemoryEngine::new();
    engine.add_class(Blueprint::new("A").with_variable("b", ()));
    let mut context = context().with(EngineHandle::new(engine));
    if let Some(value) = call_in(&mut context, "bytes2var", &[bytes.into(), true.into()]) {
        call_in(&mut context, "var2bytes", &[value, true.into()]);
    }
});
