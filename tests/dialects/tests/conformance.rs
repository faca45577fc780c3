//! The shipped dialects give the answers that their engines gave.

use primop_dialect_tests::{assert_conforms, holds};
use serde_json::json;

#[test]
fn gdscript() {
    assert_conforms("gdscript");
}

#[test]
fn moo() {
    assert_conforms("moo");
}

#[test]
fn povray() {
    assert_conforms("povray");
}

#[test]
fn povray37() {
    assert_conforms("povray37");
}

#[test]
fn rhai() {
    assert_conforms("rhai");
}

#[test]
fn wren() {
    assert_conforms("wren");
}

#[test]
fn the_comparison_is_strict() {
    let next = 1.0_f64.next_up();
    assert!(holds(&json!({"ok": [1.0], "ulps": 1}), &json!({"ok": [next]})));
    assert!(holds(
        &json!({"error": {"kind": ["type", "value"]}}),
        &json!({"error": {"kind": "value"}})
    ));
    for (case, reply) in [
        (json!({"ok": 1.0}), json!({"ok": next})),
        (json!({"ok": 1.0}), json!({"ok": 1})),
        (json!({"ok": 0.0}), json!({"ok": -0.0})),
        (json!({"ok": null}), json!({"error": {"kind": "type"}})),
        (json!({"ok": null, "out": "a"}), json!({"ok": null})),
        (json!({"error": {"kind": "type"}}), json!({"error": {"kind": "value"}})),
        (json!({"error": {"kind": "type", "code": "E_TYPE"}}), json!({"error": {"kind": "type"}})),
    ] {
        assert!(!holds(&case, &reply), "{case} accepted {reply}");
    }
}
