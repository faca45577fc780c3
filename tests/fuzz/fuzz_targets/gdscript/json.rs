//! GDScript's JSON reader, beside a strict one.
#![no_main]

mod common;

use common::{assert_encodes, call, call_in, context};
use primop::Output;

libfuzzer_sys::fuzz_target!(|text: &str| {
    let mut context = context();
    let value = call_in(&mut context, "parse_json", &[text.into()]);
    let is_logged = !context.get_mut::<Output>().unwrap().take_err().is_empty();
    let is_valid = call("validate_json", &[text.into()]).map(|fault| fault == "".into());
    assert_eq!(is_valid, value.as_ref().map(|_| !is_logged));
    if serde_json::from_str::<serde_json::Value>(text).is_ok() {
        assert_eq!(is_valid, Some(true));
    }
    value.into_iter().for_each(assert_encodes);
});
