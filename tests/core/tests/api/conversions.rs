use crate::{Session, args, list, map};
use primop::{Decimal, ErrorKind, Step, Type, Value, builtins, library};
use std::collections::{BTreeMap, HashMap};

#[builtins]
mod lib {
    use super::*;

    macro_rules! echo {
        ($($name:ident: $ty:ty),*) => {
            $(#[primop::builtin] fn $name(x: $ty) -> $ty { x })*
            pub const ECHOES: primop::Library = library![$($name),*];
        };
    }
    echo! {
        byte: u8, small: i8, index: usize, wide: i128, long: i64, single: f32, double: f64,
        flag: bool, letter: char, text: &str, owned: String, bytes: &[u8], money: Decimal,
        maybe: Option<u8>, grid: Vec<Vec<u8>>, pair: (i64, &str), triple: [f32; 3],
        sorted: BTreeMap<String, Vec<i64>>, hashed: HashMap<i64, bool>, any: Value, nothing: ()
    }

    #[builtin]
    fn doubled(x: u64) -> u64 {
        x * 2
    }

    #[builtin]
    fn longest(words: Vec<&str>) -> Option<&str> {
        words.into_iter().max_by_key(|word| word.len())
    }

    #[builtin]
    const NAMES: &[&str] = &["a", "b"];
}

fn session() -> Session {
    Session::new(library![mod lib, ..lib::ECHOES])
}

#[test]
fn each_type_crosses_both_ways() {
    let mut s = session();
    let samples = [
        ("byte", Value::from(255)),
        ("small", (-128).into()),
        ("wide", i64::MIN.into()),
        ("single", 0.5.into()),
        ("single", f64::INFINITY.into()),
        ("flag", true.into()),
        ("letter", "é".into()),
        ("text", "a\0b".into()),
        ("owned", "".into()),
        ("bytes", b"\xff\0"[..].into()),
        ("money", Decimal::new(150, 2).into()),
        ("maybe", ().into()),
        ("maybe", 7.into()),
        ("grid", list![vec![1, 2], Vec::<u8>::new()]),
        ("pair", list![1, "a"]),
        ("triple", list![1.0, 2.0, 3.0]),
        ("sorted", map([("a", list![1])])),
        ("hashed", Value::Map([(1, true), (2, false)].into_iter().collect())),
        ("any", list![1, map([("k", ().into())])]),
        ("nothing", ().into()),
    ];
    for (name, value) in samples {
        assert_eq!(s.call(name, std::slice::from_ref(&value)).unwrap(), value, "{name}");
    }
    assert_eq!(s.show("longest", args![vec!["a", "ccc", "bb"]]), "\"ccc\"");
    assert_eq!(s.show("NAMES", &[]), r#"["a", "b"]"#);
}

#[test]
fn narrowing_is_checked() {
    let mut s = session();
    assert_eq!(
        s.show("byte", args![256]),
        "value: byte: argument 1 (x) must be from 0 to 255, not 256"
    );
    let range = if usize::BITS == 32 { "from 0 to 4294967295" } else { "at least 0" };
    assert_eq!(
        s.show("index", args![-1]),
        format!("value: index: argument 1 (x) must be {range}, not -1")
    );
    assert_eq!(
        s.show("single", args![1e39]),
        "value: single: argument 1 (x) must fit a 32-bit float, not 1e39"
    );
    assert_eq!(
        s.show("letter", args!["ab"]),
        "value: letter: argument 1 (x) must be one character, not 2"
    );
    assert_eq!(s.error("maybe", args![-1]).kind(), ErrorKind::Value);
    assert_eq!(
        s.show("doubled", args![i64::MAX]),
        "value: doubled: 18446744073709551614 does not fit a script's 64-bit integer"
    );
}

#[test]
fn only_exact_integers_pass_as_floats() {
    let mut s = session();
    assert_eq!(s.show("double", args![3]), "3.0");
    assert_eq!(s.call("double", args![i64::MIN]).unwrap(), (i64::MIN as f64).into());
    for inexact in [(1 << 53) + 1, i64::MAX, i64::MIN + 1] {
        assert_eq!(s.error("double", args![inexact]).kind(), ErrorKind::Value);
    }
    assert_eq!(s.show("triple", args![vec![1, 2, 3]]), "[1.0, 2.0, 3.0]");
    assert_eq!(s.show("long", args![2.0]), "type: long: argument 1 (x) must be int, not float");
    for (name, value) in [("long", Value::from(true)), ("flag", 1.into()), ("bytes", "a".into())] {
        assert_eq!(s.error(name, &[value]).kind(), ErrorKind::Type);
    }
}

#[test]
fn nullable_is_not_omittable() {
    let mut s = session();
    assert_eq!(s.show("maybe", &[]), "arity: maybe: takes 1 argument, not 0");
    assert_eq!(
        s.show("maybe", args!["a"]),
        "type: maybe: argument 1 (x) must be int | nil, not str"
    );
}

#[test]
fn errors_lead_into_collections() {
    let mut s = session();
    let error = s.error("grid", &[list![vec![1], list![2, "x"]]]);
    assert_eq!(error.to_string(), "grid: argument 1 (x) at [1][1] must be int, not str");
    assert_eq!(error.path(), [Step::Index(1), Step::Index(1)]);
    assert_eq!((error.expected(), error.found()), (Some(Type::of::<u8>()), Some("str")));
    assert_eq!(
        s.show("sorted", &[map([("k", list![1.5])])]),
        r#"type: sorted: argument 1 (x) at ["k"][0] must be int, not float"#
    );
    assert_eq!(
        s.show("hashed", &[map([("k", true.into())])]),
        r#"type: hashed: argument 1 (x) at ["k"] must be int, not str (as a key)"#
    );
    assert_eq!(s.show("pair", &[list![1]]), "type: pair: argument 1 (x) must have 2 items, not 1");
}
