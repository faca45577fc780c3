//! Rules that no recorded case shows, mostly because the engine crashes or is undefined there.

use crate::{Session, args};
use primop::{Context, Effects, Function, Map, Registry, Value, builtin, library};
use primop_dialects::gdscript::{self, PoolVector2Array, Vector2};

#[track_caller]
fn check(table: &[(&str, &str)]) {
    let mut s = Session::new();
    for (call, expected) in table {
        let got = s.show(call);
        let is_that_error = expected.ends_with(':') && got.starts_with(expected);
        assert!(got == *expected || is_that_error, "{call} gave {got}, not {expected}");
    }
}

#[test]
fn the_ends_of_the_ints() {
    check(&[
        ("posmod(-9223372036854775808, -1)", "0"),
        ("posmod(1, 0.5)", "value:"),
        ("abs(-9223372036854775808)", "-9223372036854775808"),
        ("wrapi(-9223372036854775808, 0, -1)", "0"),
        ("range(9223372036854775806, 9223372036854775807, 9)", "[9223372036854775806]"),
        ("len(range(-9223372036854775808, 9223372036854775807, 9223372036854775807))", "3"),
        ("range(0, -9223372036854775808, -9223372036854775808)", "[0]"),
        ("nearest_po2(4611686018427387905)", "0"),
        (r#"str2var("9223372036854775808")"#, "9223372036854775807"),
        (r#"str2var("-99999999999999999999")"#, "-9223372036854775808"),
        (r#"parse_json("[1e99999999999999999999999, 1e-99999999999999999999999]")"#, "[inf, 0.0]"),
    ]);
}

#[test]
fn floats_that_no_int_holds() {
    check(&[
        ("wrapi(1, 0, NAN)", "value: wrapi: argument 3 (max): no int holds nan"),
        ("convert(1e19, 2)", "value:"),
        ("range(INF)", "value:"),
        ("convert([NAN, 4294967297.0, INF], 21)", "PoolIntArray(0, 1, -1)"),
        ("[step_decimals(NAN), step_decimals(INF), step_decimals(4294967296.5)]", "[0, 0, 1]"),
    ]);
}

#[test]
fn an_int_rounds_to_32_bits_in_one_step() {
    let (int, above) = ((1_i64 << 60) + (1 << 36) + 1, ((1_i64 << 60) + (1 << 37)) as f64);
    let mut s = Session::new();
    assert_eq!(s.ok("convert", args![int, 3]), above.into());
    // The tolerance here lies between 83 and 84 steps of a 32-bit float.
    let far = ((1_i64 << 60) + (84 << 37)) as f64;
    assert_eq!(s.ok("is_equal_approx", args![int, far]), true.into());
    assert_eq!(s.ok("is_equal_approx", args![int as f64, far]), false.into());
}

#[test]
fn text_stays_unicode() {
    check(&[
        (r#"parse_json("\"\\ud83d\\ude00\"")"#, r#""😀""#),
        (r#"str2var("\"\\ud83d\\u0041\\ude00\\u0000\"")"#, "\"\u{fffd}A\u{fffd}\u{fffd}\""),
        (r#"validate_json("\"\\ud83d\\uzz\"")"#, r#""0:Malformed hex constant in string""#),
        ("char(0x110000)", "value:"),
        (
            r#"[ColorN("PİNK"), ColorN("pin\u{212a}")]"#,
            "[Color(0.0, 0.0, 0.0, 1.0), Color(0.0, 0.0, 0.0, 1.0)]",
        ),
        (r#"bytes2var(b"\x04\0\0\0\x03\0\0\0\xed\xa0\x80\0")"#, "value:"),
        (r#"var2bytes(["a\0b"])"#, "value:"),
    ]);
}

#[test]
fn rids_and_null_objects() {
    check(&[
        (r#"bytes2var(b"\x10\0\0\0")"#, "RID()"),
        (
            "[typeof(RID()), str(RID()), hash(RID()), var2str(RID())]",
            r#"[16, "[RID]", 177573, ""]"#,
        ),
        ("var2bytes(RID())", r#"b"\x10\x00\x00\x00""#),
        ("[typeof(NullObject()), str(NullObject())]", r#"[17, "[Object:null]"]"#),
        ("[var2str(NullObject()), bytes2var(var2bytes(NullObject()))]", r#"["null", nil]"#),
        ("convert(nil, 17)", "nil"),
    ]);
}

#[test]
fn a_node_path_is_padded_with_zeros() {
    let expected = r#"b"\x0f\x00\x00\x00\x01\x00\x00\x80\x00\x00\x00\x00\x01\x00\x00\x00\x01\x00\x00\x00a\x00\x00\x00""#;
    check(&[(r#"var2bytes(NodePath("/a"))"#, expected)]);
}

#[test]
fn node_paths_that_a_packet_cannot_carry_or_text_cannot_spell() {
    let empty_name =
        r#"bytes2var(b"\x0f\0\0\0\x02\0\0\x80\0\0\0\0\0\0\0\0\0\0\0\0\x01\0\0\0a\0\0\0")"#;
    check(&[
        (r#"[hash(NodePath("/")), str(convert("//:", 15))]"#, r#"[1, "/"]"#),
        (&format!("[hash({empty_name}), str({empty_name})]"), r#"[177670, "/a"]"#),
    ]);
}

#[test]
fn a_shared_collection_prints_in_full() {
    let shared = Value::from(vec![1]);
    assert_eq!(Session::new().ok("str", args![vec![shared.clone(), shared]]), "[[1], [1]]".into());
}

#[test]
fn keys_with_no_total_order_lose_no_entry() {
    let near =
        (0..500).map(|n| Vector2 { x: 1.0 + (n * 37 % 500) as f32 * 4e-6, y: (n % 7) as f32 });
    let floats = (0..500).map(|n| if n == 250 { f64::NAN } else { f64::from(n * 37 % 500) });
    let keys = near.map(Value::from).chain(floats.map(Value::from));
    let map: Map = keys.zip(0..).collect();
    let text: String = Session::new().ok("var2str", args![map]).to().unwrap();
    let number = |line: &str| line.split_once(": ")?.1.trim_end_matches(',').parse().ok();
    let mut values: Vec<i32> = text.lines().filter_map(number).collect();
    values.sort_unstable();
    assert_eq!(values, (0..1000).collect::<Vec<_>>());
}

#[test]
fn a_function_has_no_variant_type() {
    let (mut s, function) = (Session::new(), Function::new(|_, _| Ok(Value::Nil)));
    assert_eq!(
        crate::shown(s.call("prints", args![1, vec![function.clone()]])),
        "type: prints: argument 2 (values): GDScript has no type for a function"
    );
    assert_eq!(s.written(), ["", ""]);
    assert_eq!(s.ok("is_instance_valid", args![function]), false.into());
}

#[test]
fn a_basis_that_is_no_rotation_is_logged() {
    let mut s = Session::new();
    assert_eq!(s.show("convert(Basis(2, 0, 0, 0, 1, 0, 0, 0, 1), 10)"), "Quat(0.0, 0.0, 0.0, 1.0)");
    assert!(s.written()[1].starts_with("ERROR: convert: "));
}

#[test]
fn a_sandbox_without_the_engine_still_decodes_packets() {
    let mut s = Session::new();
    s.registry = s.registry.without_effects(Effects::HOST | Effects::IO);
    assert_eq!(s.show("bytes2var(var2bytes([1]))"), "[1]");
    assert!(s.show("bytes2var(var2bytes([1]), true)").starts_with("arity:"));
    assert!(s.show(r#"load("res://a")"#).starts_with("unknown:"));
}

#[test]
fn a_users_builtin_takes_and_gives_variant_types() {
    #[builtin(dialect = "gdscript", unlinked)]
    fn farthest(points: &PoolVector2Array) -> Option<Vector2> {
        points.0.iter().copied().max_by(|a, b| a.x.hypot(a.y).total_cmp(&b.x.hypot(b.y)))
    }

    let registry = Registry::builder().add(gdscript::LIBRARY).add(library![farthest]).build();
    let call = r#"str(farthest(str2var("PoolVector2Array(1, 2, -3, 4)")))"#;
    let result = primop_cli::eval(&registry.unwrap(), "gdscript", &mut Context::new(), call);
    assert_eq!(result.unwrap(), "(-3, 4)".into());
}
