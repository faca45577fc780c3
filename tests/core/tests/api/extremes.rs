//! Values that are very long, very deep or endless.

use crate::{Session, args, list};
use primop::embed::Selection;
use primop::{Context, Function, IntoValue, Limits, Map, Object, Record, Registry, Result};
use primop::{Scope, Type, Union, Value, ValueView, builtin, library};
use std::collections::HashMap;

#[derive(Object)]
struct Link(#[allow(dead_code)] Value);

#[test]
fn chains_of_objects_and_functions_are_dropped_in_full() {
    let links: [fn(Value) -> Value; 3] = [
        |inner| Link(inner).into(),
        |inner| list![Link(inner)],
        |inner| Function::new(move |_, _| Ok(inner.clone())).into(),
    ];
    for link in links {
        let end = Object::new(Link(Value::Nil));
        let watcher = end.downgrade();
        drop((0..20_000).fold(Value::from(end), |inner, _| link(inner)));
        assert!(watcher.upgrade().is_none());
    }
}

#[derive(Clone, Object)]
struct Token;

#[builtin(unlinked)]
fn reversed(mut tokens: Vec<&Token>) -> Vec<&Token> {
    tokens.reverse();
    tokens
}

#[test]
fn many_borrowed_objects_come_back_as_themselves() {
    for count in [3, 16, 17, 5000] {
        let tokens: Vec<Value> = (0..count).map(|_| Token.into()).collect();
        let result = Session::new(library![reversed]).call("reversed", args![tokens.clone()]);
        assert!(result.unwrap() == Value::List(tokens.into_iter().rev().collect()));
    }
}

struct Upto(u64, bool);

impl IntoValue for Upto {
    const TYPE: Type = Type::List(&Type::INT);

    fn into_value(self, scope: Scope<'_>) -> Result<ValueView<'_>> {
        let Self(end, tells_length) = self;
        if tells_length { scope.list(0..end) } else { scope.list((0..end).filter(|_| true)) }
    }
}

#[builtin(unlinked)]
fn upto(end: u64, tells_length: bool) -> Upto {
    Upto(end, tells_length)
}

#[test]
fn a_list_made_from_an_iterator_stops_at_the_limit() {
    let mut s = Session::new(library![upto]);
    s.context.insert(Limits::new().with_max_items(3));
    for tells_length in [true, false] {
        assert_eq!(s.show("upto", args![3, tells_length]), "[0, 1, 2]");
        for end in [4, i64::MAX] {
            let error = s.error("upto", args![end, tells_length]);
            assert_eq!(error.detail(), "more than 3 items (the limit `max_items`)");
        }
    }
}

#[derive(Union)]
enum Expression {
    Number(i64),
    Negated(Option<Box<Expression>>),
}

#[builtin(unlinked)]
fn evaluate(_: Vec<Expression>) {}

#[test]
fn a_union_that_is_its_own_member_is_refused() {
    let error = Registry::builder().add(library![evaluate]).build().unwrap_err();
    assert!(error.to_string().starts_with("the union `Expression` is one of its own members"));
}

#[derive(Union)]
enum Tree {
    Leaf(i64),
    Branch(Box<Branch>),
}

#[derive(Record)]
struct Branch {
    next: Option<Tree>,
}

#[builtin(unlinked)]
fn climb(_: Tree) {}

#[test]
fn a_cycle_through_derived_types_ends_at_the_depth_limit() {
    let cycle = Map::new();
    cycle.insert("next", cycle.clone());
    let error = Session::new(library![climb]).error("climb", args![cycle.clone()]);
    assert!(error.detail().contains("max_depth"), "{error}");
    cycle.remove("next");
}

#[test]
fn an_error_shows_only_the_start_of_a_long_key() {
    let long = "a".repeat(1000);
    for key in [Value::from(&long), Value::from(long.as_bytes())] {
        let error = Value::from(Map::from_iter([(key, 1)])).to::<HashMap<i64, i64>>().unwrap_err();
        assert!(error.to_string().contains(&format!("\"{}\"...]", &long[..40])), "{error}");
    }
}

#[derive(Clone, Object)]
#[primop(contents)]
struct Meters(f64);

#[builtin(unlinked)]
fn measure(_: Meters) {}

#[test]
fn a_constructor_with_too_many_arguments_is_named_once() {
    let layout = Selection::new(&Session::new(library![measure]).registry).layout(|_| false);
    let constructor = layout.unwrap().namespaces()[0].items()[0].function().unwrap().clone();
    let error = constructor.call(&mut (), &mut Context::new(), args![1.0, 2.0]).unwrap_err();
    assert_eq!(error.to_string(), "Meters: takes 1 argument, not 2");
}
