//! The limits hold however a value comes in or goes out.

use crate::Session;
use primop::{Limits, builtins, library};
use primop_tests::tree_vm::{Tree, Work};

#[builtins]
mod lib {
    use primop::{ListView, MapView, Record, Rest, Result, Scope, Value, ValueView};
    use std::path::PathBuf;
    use std::rc::Rc;

    #[derive(Record)]
    struct Parcel {
        label: i64,
        contents: Value,
    }

    #[derive(Clone, Record)]
    #[primop(result_only)]
    struct Fork {
        left: Option<Rc<Fork>>,
        right: Option<Rc<Fork>>,
    }

    #[builtin]
    fn string(_: String) {}

    #[builtin]
    fn maybe_path(_: Option<PathBuf>) {}

    #[builtin]
    fn bytes(_: Box<[u8]>) {}

    #[builtin]
    fn value(_: Value) {}

    #[builtin]
    fn borrowed(text: &str) -> usize {
        text.len()
    }

    #[builtin]
    fn strings(_: Rest<String>) {}

    #[builtin]
    fn lists(_: Rest<Vec<i64>>) {}

    #[builtin]
    fn ints(_: Rest<i64>) {}

    #[builtin]
    fn first(list: ListView<'_>) -> Result<usize> {
        Ok(list.get::<String>(0)?.len())
    }

    #[builtin]
    fn each_string(list: ListView<'_>) -> Result<usize> {
        list.iter::<String>().map(|text| Ok(text?.len())).sum()
    }

    #[builtin]
    fn each_int(list: ListView<'_>) -> Result<i64> {
        list.iter::<i64>().sum()
    }

    #[builtin]
    fn each_value(list: ListView<'_>) -> Result<usize> {
        list.iter::<Value>().map(|item| item.map(|_| 1)).sum()
    }

    /// Copies another value between the turns of a loop.
    #[builtin]
    fn interleaved(list: ListView<'_>, other: ValueView<'_>) -> Result<usize> {
        list.iter::<String>().map(|text| Ok(text?.len() + other.get::<String>()?.len())).sum()
    }

    #[builtin]
    fn keys(map: MapView<'_>) -> Result<usize> {
        Ok(map.entries()?.len())
    }

    #[builtin]
    fn echo(text: &str) -> &str {
        text
    }

    #[builtin]
    fn repeated(text: &str, times: usize) -> Vec<&str> {
        vec![text; times]
    }

    #[builtin]
    fn grid(side: usize) -> Vec<Vec<i64>> {
        vec![vec![0; side]; side]
    }

    #[builtin]
    fn forks(depth: u8) -> Option<Rc<Fork>> {
        (0..depth).fold(None, |it, _| Some(Rc::new(Fork { left: it.clone(), right: it })))
    }

    #[builtin]
    fn parcel(_: Parcel) {}

    #[builtin]
    fn pair(_: (i64, Value)) {}

    #[builtin]
    fn within_a_walk(#[state] scope: Scope<'_>, value: ValueView<'_>) -> Result<()> {
        scope.nest(1, || value.to_value().map(drop))
    }

    #[builtin]
    fn doubled(depth: u8) -> (i64, Value) {
        (0, (0..depth).fold(Value::Nil, |it, _| vec![it.clone(), it].into()))
    }
}

/// The limit that refuses a call, or "ok", and how many items the host has read and made.
fn outcome(limits: &Limits, name: &str, args: &[Tree]) -> (String, usize) {
    let (mut session, mut work) = (Session::new(library![mod lib]), Work::default());
    session.context.insert(limits.clone());
    let result = session.builtin(name).call_with(&mut work, &mut session.context, args);
    let limit = |error: primop::Error| error.to_string().rsplit('`').nth(1).map(String::from);
    (result.map_or_else(|error| limit(error).unwrap(), |_| "ok".into()), work.0)
}

const SMALL: Limits = Limits::new().with_max_bytes(100).with_max_items(20);

fn verdict(name: &str, args: &[Tree]) -> String {
    outcome(&SMALL, name, args).0
}

fn text(len: usize) -> Tree {
    Tree::text(&"x".repeat(len))
}

fn zeros(len: usize) -> Tree {
    Tree::list(vec![Tree::Int(0); len])
}

#[test]
fn a_string_by_itself_obeys_max_bytes_if_it_is_copied() {
    for name in ["string", "maybe_path", "value", "echo"] {
        assert_eq!(
            [100, 101].map(|len| verdict(name, &[text(len)])),
            ["ok", "max_bytes"],
            "{name}"
        );
    }
    let bytes = |len| verdict("bytes", &[Tree::Bytes(vec![0; len].into())]);
    assert_eq!([bytes(100), bytes(101)], ["ok", "max_bytes"]);
    assert_eq!(verdict("first", &[Tree::list([text(101)])]), "max_bytes");
    assert_eq!(verdict("borrowed", &[text(101)]), "ok");
}

#[test]
fn a_rest_counts_as_one_value() {
    assert_eq!(verdict("strings", &[text(50), text(50)]), "ok");
    assert_eq!(verdict("strings", &[text(50), text(51)]), "max_bytes");
    assert_eq!(verdict("lists", &[zeros(8), zeros(8)]), "ok");
    assert_eq!(verdict("lists", &[zeros(8), zeros(8), zeros(8)]), "max_items");
    assert_eq!([20, 21].map(|len| verdict("ints", &vec![Tree::Int(0); len])), ["ok", "max_items"]);
}

#[test]
fn a_loop_over_a_view_counts_as_one_value() {
    let strings = |count| Tree::list(vec![text(10); count]);
    assert_eq!(
        [10, 11].map(|count| verdict("each_string", &[strings(count)])),
        ["ok", "max_bytes"]
    );
    assert_eq!([20, 21].map(|len| verdict("each_int", &[zeros(len)])), ["ok", "max_items"]);
    assert_eq!(verdict("each_value", &[Tree::list(vec![zeros(8); 3])]), "max_items");
    assert_eq!(verdict("interleaved", &[strings(10), text(100)]), "ok");
    let map = Tree::Map((0..21).map(|key| (Tree::Int(key), Tree::Nil)).collect::<Vec<_>>().into());
    assert_eq!(verdict("keys", &[map]), "max_items");
}

#[test]
fn a_result_counts_with_all_that_is_inside_it() {
    let repeated = |times| verdict("repeated", &[text(10), Tree::Int(times)]);
    assert_eq!([repeated(10), repeated(11)], ["ok", "max_bytes"]);
    assert_eq!([4, 5].map(|side| verdict("grid", &[Tree::Int(side)])), ["ok", "max_items"]);
    assert_eq!([3, 100].map(|depth| verdict("forks", &[Tree::Int(depth)])), ["ok", "max_items"]);
}

#[test]
fn a_heavily_shared_value_is_refused_early_wherever_it_lies() {
    let shared = (0..100).fold(Tree::Nil, |it, _| Tree::list([it.clone(), it]));
    let calls = [
        ("parcel", Tree::record([("label", Tree::Int(0)), ("contents", shared.clone())])),
        ("pair", Tree::list([Tree::Int(0), shared.clone()])),
        ("within_a_walk", shared.clone()),
        ("each_value", Tree::list([shared])),
        ("each_value", Tree::list(vec![zeros(5000); 5000])),
        ("doubled", Tree::Int(100)),
    ];
    for (name, argument) in calls {
        let (limit, work) = outcome(&Limits::new(), name, &[argument]);
        assert_eq!(limit, "max_items", "{name}");
        assert!(work < 100_000, "{name}: {work}");
    }
}
