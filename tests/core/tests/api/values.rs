use crate::{list, map};
use primop::{Decimal, Function, List, Map, Value};

#[test]
fn values_display_as_literals() {
    let value = list![(), true, 2, 2.0, -0.0, 1e300, f64::NAN, f64::NEG_INFINITY, "a\"\n", 'é'];
    assert_eq!(value.to_string(), r#"[nil, true, 2, 2.0, -0.0, 1e300, nan, -inf, "a\"\n", "é"]"#);
    let function = Function::new(|_, _| Ok(Value::Nil));
    let value = list![&b"a\0"[..], Decimal::new(150, 2), map([("k", list![])]), function];
    assert_eq!(value.to_string(), r#"[b"a\x00", 1.50d, {"k": []}, <function>]"#);
    assert_eq!(format!("{:>4}", Value::from(1)), "   1");
}

#[test]
fn cycles_and_depth_are_safe_to_show_compare_and_drop() {
    let [a, b] = [List::new(), List::new()];
    a.push(a.clone());
    b.push(b.clone());
    assert_eq!(Value::from(a.clone()).to_string(), "[...]");
    assert_eq!(Value::from(a.clone()), Value::from(b.clone()));
    assert_eq!(Map::from_iter([(a.clone(), 1)]).get(a.clone()), Some(1.into()));
    drop([a.remove(0), b.remove(0)]);
    let deep = || (0..100_000).fold(Value::Nil, |inner, _| list![map([("k", inner)])]);
    assert!(deep() == deep() && deep().to_string().contains("..."));
    let deep_keys = (0..100_000).fold(Map::new(), |inner, _| Map::from_iter([(inner, 0)]));
    assert_eq!(deep_keys.len(), 1);
    let bomb = || (0..200).fold(list![], |inner, _| list![inner.clone(), inner]);
    assert!(bomb() == bomb());
}

#[test]
fn equality_needs_the_same_kind() {
    assert_ne!(Value::from(1), Value::from(1.0));
    assert_ne!(list![1, 2], list![1, 3]);
    assert_ne!(map([("a", 1.into())]), map([("b", 1.into())]));
    assert_eq!(map([("a", 1.into()), ("b", 2.into())]), map([("b", 2.into()), ("a", 1.into())]));
}

#[test]
fn maps_keep_order_and_compare_keys_by_contents() {
    let keys = [Value::from(1), 1.0.into(), 0.0.into(), f64::NAN.into(), list![1]];
    let entries: Map = keys.into_iter().map(|key| (key, "old")).collect();
    for same in [Value::from(-0.0), (-f64::NAN).into(), list![1]] {
        assert_eq!(entries.insert(same, "new"), Some("old".into()));
    }
    assert_eq!(
        format!("{entries:?}"),
        r#"{1: "old", 1.0: "old", 0.0: "new", nan: "new", [1]: "new"}"#
    );
    let numbers: Map = (0..100).map(|n| (n, n)).collect();
    for n in (0..100).filter(|n| n % 40 != 0) {
        assert_eq!(numbers.remove(n), Some(n.into()));
    }
    assert_eq!(
        (format!("{numbers:?}"), numbers.get(80)),
        ("{0: 0, 40: 40, 80: 80}".into(), Some(80.into()))
    );
}

#[test]
fn a_weak_object_does_not_keep_its_value_alive() {
    #[derive(primop::Object)]
    struct Token;

    let object = primop::Object::new(Token);
    let weak = object.downgrade();
    assert_eq!(weak.upgrade().map(|same| same.identity()), Some(object.identity()));
    drop(object);
    assert!(weak.upgrade().is_none());
}
