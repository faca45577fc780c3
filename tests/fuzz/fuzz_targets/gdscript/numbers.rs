//! GDScript's readers of ints, floats and hex colours, beside Rust's.
#![no_main]

mod common;

use common::call;

libfuzzer_sys::fuzz_target!(|text: &str| {
    let convert = |id: i64| call("convert", &[text.into(), id.into()]).unwrap();
    let (int, float, _color) = (convert(2), convert(3).to::<f64>().unwrap(), convert(14));
    if let Ok(expected) = text.parse::<i64>() {
        assert_eq!(int, expected.into());
    }
    // Godot keeps 18 digits, leading zeros included, and its powers of ten can overflow.
    let is_short = text.bytes().filter(u8::is_ascii_digit).count() <= 18;
    if let Ok(expected) = text.parse::<f64>()
        && is_short
        && (1e-30..1e30).contains(&expected.abs())
    {
        assert!((float / expected - 1.0).abs() < f32::EPSILON.into(), "{float}");
        if let Some(primop::Value::Float(wide)) = call("parse_json", &[text.into()]) {
            assert!((wide / expected - 1.0).abs() < 8.0 * f64::EPSILON, "{wide}");
        }
    }
});
