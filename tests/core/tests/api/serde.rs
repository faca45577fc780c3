//! `Serde<T>`.

use crate::{Session, args, list, map};
use primop::{Limits, List, Serde, Value, builtins, library};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

#[derive(Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Config {
    name: String,
    #[serde(default = "three")]
    tries: u8,
    #[serde(default = "one")]
    proxy: Option<u8>,
    #[serde(default)]
    steps: Vec<Step>,
}

fn three() -> u8 {
    3
}

fn one() -> Option<u8> {
    Some(1)
}

#[derive(Debug, PartialEq, Serialize, Deserialize)]
enum Step {
    Stop,
    Wait(f64),
    Move(i8, i8),
    Run { ports: BTreeMap<u16, (bool, char)> },
}

#[derive(Debug, Serialize, Deserialize)]
struct Tree(Vec<Tree>);

#[builtins(dialect = "serde")]
mod api {
    use super::*;

    #[builtin]
    fn echo(config: Serde<Config>) -> Serde<Config> {
        config
    }

    #[builtin]
    fn first(words: Serde<Vec<&str>>) -> Option<&str> {
        words.first().copied()
    }

    #[builtin]
    fn size(_tree: Serde<Tree>) {}

    #[builtin]
    fn nested(depth: u32, width: usize) -> Serde<Tree> {
        let leaves = Tree((0..width).map(|_| Tree(vec![])).collect());
        Serde((0..depth).fold(leaves, |tree, _| Tree(vec![tree])))
    }
}

fn with_step(step: impl Into<Value>) -> Value {
    map([("name", "a".into()), ("steps", list![step.into()])])
}

#[test]
fn every_shape_comes_back() {
    let ports = BTreeMap::from([(80, (true, 'x'))]);
    let steps = vec![Step::Stop, Step::Wait(0.5), Step::Move(1, -1), Step::Run { ports }];
    let config = Config { name: "a".into(), tries: 2, proxy: None, steps };
    let value = Value::try_new(Serde(&config)).unwrap();
    assert_eq!(
        value.to_string(),
        r#"{"name": "a", "tries": 2, "proxy": nil, "steps": ["Stop", {"Wait": 0.5}, "#.to_owned()
            + r#"{"Move": [1, -1]}, {"Run": {"ports": {80: [true, "x"]}}}]}"#
    );
    assert_eq!(value.to::<Serde<Config>>().unwrap().0, config);
    assert_eq!(Session::new(library![mod api]).show("first", args![list!["b"]]), r#""b""#);
}

#[test]
fn nil_is_left_out_where_the_type_does_not_take_it() {
    let given = map([("name", "a".into()), ("tries", Value::Nil), ("proxy", Value::Nil)]);
    let Serde(config): Serde<Config> = given.to().unwrap();
    assert_eq!((config.tries, config.proxy), (3, None));
}

#[test]
fn keys_may_be_the_text_of_numbers() {
    let read: Serde<BTreeMap<u8, bool>> = map([("7", true.into())]).to().unwrap();
    assert!(read[&7]);
}

#[test]
fn self_describing_forms_are_read() {
    #[derive(Debug, PartialEq, Deserialize)]
    #[serde(tag = "type")]
    enum Event {
        Key {
            code: u8,
            #[serde(flatten)]
            rest: BTreeMap<String, f64>,
        },
    }

    let given = map([("code", 1.into()), ("type", "Key".into()), ("at", 2.into())]);
    let rest = BTreeMap::from([("at".into(), 2.0)]);
    assert_eq!(given.to::<Serde<Event>>().unwrap().0, Event::Key { code: 1, rest });
}

#[test]
fn errors_give_the_path() {
    let mut s = Session::new(library![mod api]);
    let mut error = |given: Value| {
        s.error("echo", &[given]).to_string().replace("echo: argument 1 (config) ", "")
    };
    assert_eq!(error(1.into()), "must be map, not int");
    assert_eq!(error(map([])), r#"at ["name"] is missing"#);
    assert!(error(map([("nmae", 1.into())])).starts_with(r#"has the unknown key "nmae""#));
    assert_eq!(
        error(with_step(map([("Move", list![1, 200])]))),
        r#"at ["steps"][0]["Move"][1] must be from -128 to 127, not 200"#
    );
    assert_eq!(
        error(with_step(map([("Move", list![1, 2, 3])]))),
        r#"at ["steps"][0]["Move"] must have 2 items, not 3"#
    );
    assert_eq!(
        error(with_step("Halt")),
        r#"at ["steps"][0] must be "Stop" | "Wait" | "Move" | "Run", not "Halt""#
    );
    assert_eq!(
        error(with_step("Wait")),
        r#"at ["steps"][0] must be a map with the variant's data under "Wait""#
    );
    assert_eq!(
        Value::try_new(Serde([[u64::MAX]])).unwrap_err().to_string(),
        "the value at [0][0]: 18446744073709551615 does not fit a script's 64-bit integer"
    );
}

#[test]
fn the_limits_hold_both_ways() {
    let mut s = Session::new(library![mod api]);
    s.context.insert(Limits::new().with_max_depth(8).with_max_items(100));
    let cycle = List::new();
    cycle.push(cycle.clone());
    assert!(s.error("size", args![cycle.clone()]).detail().contains("max_depth"));
    cycle.remove(0);
    let shared = (0..7).fold(list![], |inner, _| list![inner.clone(), inner]);
    assert!(s.error("size", &[shared]).detail().contains("100"));
    assert!(s.call("nested", args![6, 90]).is_ok());
    assert!(s.error("nested", args![7, 1]).detail().contains("max_depth"));
    assert!(s.error("nested", args![1, 100]).detail().contains("100"));
}

#[test]
fn a_type_that_wraps_itself_is_an_error() {
    #[derive(Debug, Deserialize)]
    struct Endless(#[allow(dead_code)] Option<Box<Endless>>);

    let error = Value::from(1).to::<Serde<Endless>>().unwrap_err();
    assert_eq!(error.detail(), "the type wraps itself without end");
}
