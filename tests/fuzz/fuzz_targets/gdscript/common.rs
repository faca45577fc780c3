//! Calls into the GDScript dialect.
#![allow(dead_code)] // Each target uses a part.

use primop::{Context, ErrorKind, Output, Registry, Value};
use primop_dialects::gdscript;
use std::sync::LazyLock;

static REGISTRY: LazyLock<Registry> =
    LazyLock::new(|| Registry::builder().add(gdscript::LIBRARY).build().unwrap());

pub fn context() -> Context {
    Context::new().with(Output::captured())
}

/// The result, or `None` for a `value` error. No other error is due.
pub fn call_in(context: &mut Context, name: &str, args: &[Value]) -> Option<Value> {
    let result = REGISTRY.lookup("gdscript", name).unwrap().call(context, args);
    result.inspect_err(|error| assert_eq!(error.kind(), ErrorKind::Value, "{error}")).ok()
}

pub fn call(name: &str, args: &[Value]) -> Option<Value> {
    call_in(&mut context(), name, args)
}

/// Every writer takes what a reader made, and the binary format gives it back.
pub fn assert_encodes(value: Value) {
    let (literal, value) = (value.to_string(), [value]);
    for name in ["str", "hash", "to_json", "var2str"] {
        call(name, &value).expect(name);
    }
    let Some(bytes) = call("var2bytes", &value) else {
        return assert!(literal.contains("\\0"), "{literal}");
    };
    let back = call("bytes2var", &[bytes]).unwrap().to_string();
    // The format drops a text's leading byte-order mark, and a path that is only a slash.
    if !literal.contains("\\u{feff}") && !literal.contains(r#"NodePath("/")"#) {
        assert_eq!(back, literal);
    }
}
