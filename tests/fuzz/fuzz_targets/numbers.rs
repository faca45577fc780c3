//! The dialects' number readers, beside the libraries that their engines call.
#![no_main]

use primop::{Context, Decimal, ErrorKind, Registry, Value};
use std::sync::LazyLock;

static REGISTRY: LazyLock<Registry> =
    LazyLock::new(|| Registry::builder().add(primop_dialects::LIBRARY).build().unwrap());

/// The result as a literal, or `None` if the text is refused.
fn read(dialect: &str, name: &str, text: &str) -> Option<String> {
    let result = REGISTRY.lookup(dialect, name).unwrap().call(&mut Context::new(), &[text.into()]);
    let result = result.inspect_err(|error| assert_eq!(error.kind(), ErrorKind::Value));
    result.ok().map(|value| value.to_string())
}

fn literal(value: impl Into<Value>) -> String {
    value.into().to_string()
}

/// The value, how many bytes were read, and whether it was out of range.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
fn glibc_strtod(text: &str) -> (f64, usize, bool) {
    let (terminated, mut end) = (format!("{text}\0"), std::ptr::null_mut());
    // SAFETY: the text ends in a NUL and outlives the call, and `errno` is this thread's own.
    let (value, errno) = unsafe {
        *libc::__errno_location() = 0;
        (libc::strtod(terminated.as_ptr().cast(), &mut end), *libc::__errno_location())
    };
    (value, end.addr() - terminated.as_ptr().addr(), errno == libc::ERANGE)
}

#[cfg(all(target_os = "linux", target_env = "gnu"))]
fn compare_with_glibc(text: &str, wren: Option<String>, povray: Option<String>) {
    let (value, length, is_out_of_range) = glibc_strtod(text);
    // glibc 2.36 overlooks a subnormal's 54th bit, and an overlong NaN payload sets `errno`.
    if value.is_subnormal() || value.is_nan() && is_out_of_range {
        return;
    }
    let is_blank = |byte| matches!(byte, b' ' | b'\t'..=b'\r');
    let is_all_read = !text.is_empty() && text[length..].bytes().all(is_blank);
    assert_eq!(wren, (!is_out_of_range).then(|| literal(is_all_read.then_some(value))));
    if text.is_ascii() {
        assert_eq!(povray, Some(literal(value)));
    }
}

#[cfg(not(all(target_os = "linux", target_env = "gnu")))]
fn compare_with_glibc(_: &str, _: Option<String>, _: Option<String>) {}

libfuzzer_sys::fuzz_target!(|text: &str| {
    compare_with_glibc(text, read("wren", "fromString", text), read("povray", "val", text));
    read("rhai", "parse_int", text);
    read("rhai", "parse_float", text);
    let decimal = read("rhai", "parse_decimal", text);
    // rust_decimal can overflow the stack on a longer text.
    if text.len() < 1000 {
        let direct = text.parse().or_else(|_| Decimal::from_scientific(text));
        assert_eq!(decimal, direct.ok().map(literal));
    }
});
