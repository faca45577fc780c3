//! The manifest and `diff`.

use crate::{Run, assert_has, awkward, export, run_on, sample, saved_forms};
use primop::{Library, library};
use serde_json::{Value as Json, json};

/// Written by the first release. Never regenerate it: people have such files.
const VERSION_1: &str = include_str!("../fixtures/manifest-v1.json");

fn diff(old: impl AsRef<[u8]>, new: Library) -> Run {
    run_on(new, &["diff", "-"], old)
}

#[test]
fn version_1_opens_however_it_was_saved() {
    for form in saved_forms(VERSION_1) {
        let run = diff(form, sample::LIBRARY);
        assert_eq!((run.code, &*run.out, &*run.err), (0, "0 changes, 0 breaking\n", ""));
    }
}

/// Has each kind and key that the first release lacked. Never regenerate it either.
const SHOP: &str = include_str!("../fixtures/manifest-v1-shop.json");

#[test]
fn later_kinds_and_keys_open() {
    assert_eq!(diff(SHOP, crate::shop::LIBRARY).out, "0 changes, 0 breaking\n");
    let kept = SHOP.replace("\"uses_up\": true", "\"uses_up\": false");
    assert_has(&diff(kept, crate::shop::LIBRARY).out, &["now uses `self` up", "1 breaking"]);
    let native = SHOP.replace("\"kind\": \"bool\"", "\"kind\": \"native\", \"name\": \"Flag\"");
    assert_has(&diff(native, crate::shop::LIBRARY).out, &["`twice` refuses values"]);
}

#[test]
fn stricter_rules_for_nil_and_floats_break_scripts() {
    static STRICT: primop::Dialect =
        primop::Dialect::new("shop").with_strict_nil().with_float_to_int(primop::FloatToInt::Never);
    let run = diff(SHOP, library![..crate::shop::LIBRARY, dialect STRICT]);
    assert_has(
        &run.out,
        &["nil no longer stands", "whole floats no longer pass", "2 changes, 2 breaking"],
    );
}

#[test]
fn the_export_keeps_every_key_of_version_1() {
    fn assert_within(old: &Json, new: &Json) {
        match (old, new) {
            (Json::Object(old), _) => old
                .iter()
                .filter(|(key, _)| *key != "source")
                .for_each(|(key, old)| assert_within(old, &new[key])),
            (Json::Array(old), Json::Array(new)) if old.len() == new.len() => {
                old.iter().zip(new).for_each(|(old, new)| assert_within(old, new))
            }
            _ => assert_eq!(old, new),
        }
    }
    let parse = |text: &str| serde_json::from_str::<Json>(text).unwrap();
    assert_within(&parse(VERSION_1), &parse(&export(sample::LIBRARY, "json", &[])));

    let text = export(awkward::LIBRARY, "json", &[]);
    assert_eq!(parse(&text)["dialects"][0]["builtins"][0]["name"], awkward::TEXT);
    assert_eq!(diff(text, awkward::LIBRARY).out, "0 changes, 0 breaking\n");
}

#[test]
fn other_files_are_refused_and_later_keys_ignored() {
    for (text, cause) in [
        ("", "not a manifest"),
        ("{}", "not a manifest"),
        (&VERSION_1[..VERSION_1.len() / 2], "EOF while parsing"),
        (&VERSION_1.replace("\"version\": 1", "\"version\": 2"), "version 2 is unknown"),
        (&VERSION_1.replace("\"params\"", "\"other\""), "missing field `params` at line"),
    ] {
        let run = diff(text, sample::LIBRARY);
        assert_eq!(run.code, 2);
        assert_has(&run.err, &[cause]);
    }
    assert_eq!(
        diff(VERSION_1.replace("\"pure\"", "\"later\": [], \"pure\""), sample::LIBRARY).code,
        0
    );
}

#[test]
fn rules_and_literals_can_break_scripts() {
    for (pointer, was, want) in [
        ("/name", json!("old\n\u{1b}"), "breaking old\\n\\u{1b}: the dialect is gone"),
        (
            "/int_to_float",
            json!("nearest"),
            "breaking sample: `int_to_float` was nearest, is now exact",
        ),
        ("/int_to_float", json!("never"), "changed  sample: `int_to_float`"),
        ("/float_to_int", json!("whole"), "breaking sample: `float_to_int`"),
        (
            "/coercions/0/from",
            json!("str"),
            "breaking sample: a conversion from str to decimal is gone",
        ),
        (
            "/error_codes/value",
            json!("E_OLD"),
            "breaking sample: the code of value errors was E_OLD",
        ),
        (
            "/types/Vec2/contents",
            json!({"kind": "float"}),
            "breaking sample: type Vec2 has other contents",
        ),
        (
            "/types/Tree/members/0",
            json!({"kind": "named", "key": "Tree"}),
            "changed  sample: type Tree",
        ),
        (
            "/types/Tree/members/0",
            json!({"kind": "named", "key": "lost"}),
            "breaking sample: restyle(",
        ),
    ] {
        let mut old: Json = serde_json::from_str(VERSION_1).unwrap();
        *old["dialects"][0].pointer_mut(pointer).unwrap() = was;
        let run = diff(old.to_string(), sample::LIBRARY);
        assert!(run.out.starts_with(want), "{pointer}: {}", run.out);
        assert_eq!(run.code, u8::from(want.starts_with("breaking")));
    }
}

/// A test that compares two sets of builtins, and expects an exit code and some words.
macro_rules! cases {
    ($($name:ident: {$($old:item)*} => {$($new:item)*} $code:literal $words:literal;)*) => {$(
        #[allow(unused_variables, dead_code)]
        mod $name {
            #[primop::builtins]
            pub mod old { $($old)* }
            #[primop::builtins]
            pub mod new { $($new)* }
        }

        #[test]
        fn $name() {
            let run = diff(export(library![mod $name::old], "json", &[]), library![mod $name::new]);
            assert_has(&run.out, &[$words]);
            assert_eq!(run.code, $code, "{}", run.out);
        }
    )*};
}

cases! {
    added: { #[builtin] fn f() {} } => { #[builtin] fn f() {} #[builtin] fn g() {} } 0 "added    default: g() -> nil";
    renamed: { #[builtin] fn f() {} } => { #[builtin] fn g() {} } 1 "breaking default: f() -> nil is gone";
    renamed_with_alias: { #[builtin] fn f() {} } => { #[builtin(alias = "f")] fn g() {} } 0 "is now an alias of `g`";
    alias_dropped: { #[builtin(alias = "g")] fn f() {} } => { #[builtin] fn f() {} } 1 "g, the alias of f() -> nil is gone";
    narrowed: { #[builtin] fn f(x: i32) {} } => { #[builtin] fn f(x: u32) {} } 1 "`x` refuses values";
    widened: { #[builtin] fn f(x: Vec<u8>) {} } => { #[builtin] fn f(x: Option<Vec<f64>>) {} } 0 "`x` has a new type";
    inexactly_widened: { #[builtin] fn f(x: i64) {} } => { #[builtin] fn f(x: f64) {} } 1 "`x` refuses values";
    required: { #[builtin] fn f() {} } => { #[builtin] fn f(#[named] x: u8) {} } 1 "new required parameter `x`";
    optional: { #[builtin] fn f() {} } => { #[builtin] fn f(#[default] x: u8) {} } 0 "new optional parameter `x`";
    default_dropped: { #[builtin] fn f(#[default] x: u8) {} } => { #[builtin] fn f(x: u8) {} } 1 "must now be given";
    default_changed: { #[builtin] fn f(#[default(1)] x: u8) {} } => { #[builtin] fn f(#[default(2)] x: u8) {} } 1 "was 1, is now 2";
    parameter_renamed: { #[builtin] fn f(x: u8) {} } => { #[builtin] fn f(y: u8) {} } 1 "breaks calls by keyword";
    made_keyword: { #[builtin] fn f(x: u8) {} } => { #[builtin] fn f(#[named] x: u8) {} } 1 "must be given by keyword";
    rest_dropped: { #[builtin] fn f(x: primop::Rest<u8>) {} } => { #[builtin] fn f(#[default] x: u8) {} } 1 "`x` is gone";
    may_return_nil: { #[builtin] fn f() -> u8 { 0 } } => { #[builtin] fn f() -> Option<u8> { None } } 1 "may return what";
    never_returns_nil: { #[builtin] fn f() -> Option<u8> { None } } => { #[builtin] fn f() -> u8 { 0 } } 0 "more exact type";
    new_effect: { #[builtin] fn f() {} } => { #[builtin(effects(io))] fn f() {} } 1 "gains the effect `io`";
    deprecated: { #[builtin] fn f() {} } => { #[builtin(deprecated = "use g")] fn f() {} } 0 "is now deprecated: use g";
    made_method: { #[builtin] fn f(x: u8) {} } => { #[builtin(method)] fn f(x: u8) {} } 0 "is now a method";
    made_getter: { #[builtin(method)] fn f(x: u8) {} } => { #[builtin(getter)] fn f(x: u8) {} } 1 "is now a getter";
    overload_dropped: { #[builtin] fn f(x: u8) {} #[builtin(name = "f")] fn g(x: bool) {} }
        => { #[builtin] fn f(x: u8) {} } 1 "f(x: bool) -> nil is gone";
    overloads_merged: { #[builtin] fn f() {} #[builtin(name = "f")] fn g(x: u8) {} }
        => { #[builtin] fn f(#[default] x: u8) {} } 0 "0 breaking";
    overload_split: { #[builtin] fn f(x: Option<u8>) {} }
        => { #[builtin] fn f(x: u8) {} #[builtin(name = "f")] fn g(x: ()) {} } 0 "is now several overloads";
    overload_added: { #[builtin] fn f(x: f64) -> f64 { x } }
        => { #[builtin] fn f(x: f64) -> f64 { x } #[builtin(name = "f")] fn g(x: bool) -> bool { x } } 0 "1 change, 0 breaking";
    overload_captures: { #[builtin] fn f(x: f64) -> f64 { x } }
        => { #[builtin] fn f(x: f64) -> f64 { x } #[builtin(name = "f")] fn g(x: i64) -> i64 { x } } 1 "takes calls from";
    choice_dropped: { #[derive(primop::Choice)] enum C { A, B } #[builtin] fn f(x: C) {} }
        => { #[derive(primop::Choice)] enum C { A } #[builtin] fn f(x: C) {} } 1 "`x` refuses values";
    field_required: { #[derive(primop::Record)] struct R { a: u8 } #[builtin] fn f(x: R) {} }
        => { #[derive(primop::Record)] struct R { a: u8, b: u8 } #[builtin] fn f(x: R) {} } 1 "`x` refuses values";
    field_optional: { #[derive(primop::Record)] struct R { a: u8 } #[builtin] fn f(x: R) -> R { x } }
        => { #[derive(primop::Record)] struct R { a: u8, b: Option<u8> } #[builtin] fn f(x: R) -> R { x } } 0 "type R has a new definition";
    item_widened: { #[builtin] fn f() -> primop::Iter<u8> { primop::Iter::new([]) } }
        => { #[builtin] fn f() -> primop::Iter<i64> { primop::Iter::new([]) } } 1 "may return what";
    made_lazy: { #[builtin] fn f() -> Vec<u8> { vec![] } }
        => { #[builtin] fn f() -> primop::Iter<u8> { primop::Iter::new([]) } } 1 "may return what";
    made_several: { #[builtin] fn f() -> (u8, u8) { (0, 0) } }
        => { #[builtin] fn f() -> primop::Multi<(u8, u8)> { primop::Multi((0, 0)) } } 1 "may return what";
    made_async: { #[builtin] fn f() {} } => { #[builtin] async fn f() {} } 1 "is now async";
    loop_dropped: { #[derive(primop::Object)] struct O; #[builtin(iter)] fn f(o: &O) -> primop::Iter<u8> { primop::Iter::new([]) } }
        => { #[derive(primop::Object)] struct O; #[builtin(method)] fn f(o: &O) -> primop::Iter<u8> { primop::Iter::new([]) } } 1 "no longer what a loop";
    property_read_only: { #[derive(primop::Object)] struct O { #[primop(get, set)] a: u8 } #[builtin] fn f(o: &O) {} }
        => { #[derive(primop::Object)] struct O { #[primop(get)] a: u8 } #[builtin] fn f(o: &O) {} } 1 "value: int) -> nil is gone";
    callback_typed: { #[builtin] fn f(g: primop::Callable<'_>) {} }
        => { #[builtin] fn f(g: primop::Callback<'_, (u8,), bool>) {} } 0 "`g` has a new type";
    callback_given_less: { #[builtin] fn f(g: primop::Callback<'_, (Option<u8>,), u8>) {} }
        => { #[builtin] fn f(g: primop::Callback<'_, (u8,), f64>) {} } 0 "`g` has a new type";
    callback_given_more: { #[builtin] fn f(g: primop::Callback<'_, (u8,)>) {} }
        => { #[builtin] fn f(g: primop::Callback<'_, (Option<u8>,)>) {} } 1 "`g` refuses values";
    callback_must_answer: { #[builtin] fn f(g: primop::Callback<'_, ()>) {} }
        => { #[builtin] fn f(g: primop::Callback<'_, (), Option<u8>>) {} } 1 "`g` refuses values";
    variant_accepted: { #[derive(primop::Union)] #[primop(tag = "t")] enum E { A(u8) } #[builtin] fn f(x: E) {} }
        => { #[derive(primop::Union)] #[primop(tag = "t")] enum E { A(u8), B } #[builtin] fn f(x: E) {} } 0 "type E has a new definition";
    variant_returned: { #[derive(primop::Union)] #[primop(tag = "t")] enum E { A } #[builtin] fn f() -> E { E::A } }
        => { #[derive(primop::Union)] #[primop(tag = "t")] enum E { A, B } #[builtin] fn f() -> E { E::A } } 1 "may return what";
    tag_renamed: { #[derive(primop::Union)] #[primop(tag = "t")] enum E { A } #[builtin] fn f(x: E) {} }
        => { #[derive(primop::Union)] #[primop(tag = "u")] enum E { A } #[builtin] fn f(x: E) {} } 1 "`x` refuses values";
}
