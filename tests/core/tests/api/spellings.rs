//! What people try first, beside the spelling that the manual shows.

use crate::{Session, args, list};
use primop::{Callable, Error, ErrorKind, Function, ListView, Object, Result, Value, ValueView};
use primop::{Rest, builtin, builtins, library};
use std::collections::{BTreeSet, HashSet, VecDeque};
use std::convert::Infallible;

#[builtins(unlinked)]
mod borrowed {
    use super::*;

    #[builtin]
    fn same(value: &Value) -> &Value {
        value
    }

    #[builtin]
    fn tail(numbers: &[i64]) -> &[i64] {
        numbers.get(1..).unwrap_or_default()
    }

    #[builtin]
    #[allow(clippy::ptr_arg)]
    fn joined(words: &[String], by: &String, #[default] more: Option<&[Value]>) -> String {
        format!("{} {}", words.join(by), more.map_or(0, <[_]>::len))
    }
}

#[test]
fn values_and_slices_can_be_borrowed() {
    let mut s = Session::new(library![mod borrowed]);
    assert_eq!(s.show("same", &[list![1, "a"]]), r#"[1, "a"]"#);
    assert_eq!(s.signature("tail"), "tail(numbers: list<int>) -> list<int>");
    assert_eq!(s.show("tail", args![[1, 2, 3]]), "[2, 3]");
    assert_eq!(
        s.show("tail", &[list![1, "a"]]),
        "type: tail: argument 1 (numbers) at [1] must be int, not str"
    );
    assert_eq!(s.show("joined", args![["a", "b"], &"-".to_owned(), [(), ()]]), r#""a-b 2""#);
}

#[builtin(unlinked)]
fn distinct(mut queue: VecDeque<u8>, without: HashSet<u8>) -> BTreeSet<u8> {
    queue.retain(|item| !without.contains(item));
    queue.into_iter().collect()
}

#[test]
fn sets_and_queues_are_lists() {
    let mut s = Session::new(library![distinct]);
    assert_eq!(s.show("distinct", args![[3, 1, 2, 3], [2, 2]]), "[1, 3]");
}

#[builtin(unlinked)]
fn pack(items: Rest<u8>) -> Rest<u8> {
    items
}

#[builtin(unlinked)]
fn throw(message: &str) -> Result<Infallible, &str> {
    Err(message)
}

#[test]
fn a_result_may_be_the_rest_or_impossible() {
    let mut s = Session::new(library![pack, throw]);
    assert_eq!(s.show("pack", args![1, 2]), "[1, 2]");
    assert_eq!(s.show("throw", args!["up"]), "value: throw: up");
}

#[test]
fn wide_integers_become_values_if_they_fit() {
    assert_eq!(Value::try_from(7_usize).unwrap(), Value::from(7));
    let error = Value::try_from(u64::MAX).unwrap_err();
    assert_eq!(error.to_string(), "18446744073709551615 does not fit a script's 64-bit integer");
}

#[derive(Object)]
struct Picker(usize);

#[builtins(unlinked)]
#[allow(mismatched_lifetime_syntaxes)]
impl Picker {
    #[builtin]
    fn hidden(&self, _: &str) -> Option<ValueView> {
        None
    }

    #[builtin]
    #[allow(clippy::needless_arbitrary_self_type)]
    fn spelled_out(self: &Self, _: &str) -> &usize {
        &self.0
    }

    #[builtin]
    fn pick<'a>(&self, list: ListView<'a>) -> Result<ValueView<'a>> {
        list.get(self.0)
    }
}

#[test]
fn a_methods_result_borrows_from_self_however_it_is_written() {
    let mut s = Session::new(library![impl Picker]);
    assert_eq!(s.show("hidden", args![Picker(1), ""]), "nil");
    assert_eq!(s.show("spelled_out", args![Picker(1), ""]), "1");
    assert_eq!(s.show("pick", args![Picker(1), [4, 5]]), "5");
    type Hidden = for<'a> fn(&'a Picker, &str) -> Option<ValueView<'a>>;
    assert!(s.builtin("hidden").entries()[0].typed::<Hidden>().is_some());
}

#[cfg_attr(test, builtins(unlinked, dialect = "optional"))]
mod optional {
    /// Always.
    #[cfg_attr(test, doc = " In tests.", inline)]
    #[cfg_attr(not(test), doc = " Never.")]
    #[cfg_attr(test, inline(always), builtin(name = "plus"))]
    #[allow(unused_attributes)]
    fn add(
        #[cfg_attr(test, state)] _: &primop::Limits,
        #[cfg_attr(test, doc = " The first.")] a: i32,
        #[cfg_attr(test, named, default(2))] b: i32,
    ) -> i64 {
        i64::from(a) + i64::from(b)
    }

    #[cfg_attr(not(test), builtin)]
    pub fn absent(#[cfg_attr(not(test), default)] file: Option<std::fs::File>) -> bool {
        file.is_none()
    }
}

#[test]
fn attributes_may_be_conditional() {
    let mut s = Session::new(library![mod optional]);
    assert_eq!(s.show("plus", args![1]), "3");
    let [entry] = s.registry.iter().as_slice() else { panic!("{:?}", s.registry) };
    assert_eq!(format!("{entry:?}"), "optional plus(a: int, *, b: int = 2) -> int");
    assert_eq!(entry.doc(), "Always.\nIn tests.");
    assert_eq!(entry.signature().params()[0].doc(), "The first.");
    assert!(optional::absent(None));
}

#[builtin(unlinked)]
fn parse_result(f: Callable<'_>) -> Result<i64, Box<dyn std::error::Error>> {
    Ok(f.call::<&str>(())?.parse()?)
}

#[test]
fn a_boxed_error_keeps_its_kind_and_code() {
    let mut s = Session::new(library![parse_result]);
    let throws = Function::new(|_, _| Err(Error::new(ErrorKind::Script, "no").with_code("E")));
    let error = s.error("parse_result", args![throws]);
    assert_eq!((error.kind(), error.code()), (ErrorKind::Script, Some("E")));
    assert_eq!(
        s.show("parse_result", args![Function::new(|_, _| Ok("x".into()))]),
        "value: parse_result: invalid digit found in string"
    );
}
