//! References and slices of whatever crosses by value.

use crate::{Session, args, list, map};
use primop::{Choice, ListView, Record, Result, Type, Value, builtins, library};
use std::collections::BTreeMap;
use std::sync::Arc;

#[derive(Record)]
struct Size {
    width: u8,
}

#[derive(Record)]
struct Label<'a> {
    text: &'a str,
    suffix: Option<String>,
}

#[derive(Clone, Copy, Choice)]
enum Side {
    Left,
    Right,
}

#[builtins(dialect = "borrowed")]
mod api {
    use super::*;

    #[builtin]
    fn widths(one: &Size, more: &[Size], #[default] last: Option<&Size>) -> Vec<u8> {
        [one].into_iter().chain(more).chain(last).map(|size| size.width).collect()
    }

    #[builtin]
    fn sides<'a>(first: &'a Side, rest: &'a [Side]) -> &'a Side {
        rest.last().unwrap_or(first)
    }

    #[builtin]
    fn longest<'a>(#[default(&["none"])] words: &[&'a str]) -> Option<&'a str> {
        words.iter().copied().max_by_key(|word| word.len())
    }

    #[builtin]
    fn labels(one: &Label<'_>, more: Option<&[Label<'_>]>, last: Option<&Label<'_>>) -> String {
        let all = [one].into_iter().chain(more.into_iter().flatten()).chain(last);
        all.flat_map(|label| [label.text, label.suffix.as_deref().unwrap_or("")]).collect()
    }

    #[builtin]
    fn counts(
        map: &BTreeMap<String, u8>,
        pair: &(u8, u8),
        view: &ListView<'_>,
    ) -> Result<[usize; 3]> {
        Ok([map.len(), pair.1.into(), view.len()?])
    }
}

#[test]
fn derived_types_can_be_borrowed() {
    let mut s = Session::new(library![mod api]);
    let size = |width: i64| map([("width", width.into())]);
    assert_eq!(s.show("widths", args![size(1), list![size(2)], size(3)]), "[1, 2, 3]");
    assert_eq!(
        s.show("widths", args![size(1), list![size(-2)]]),
        r#"value: widths: argument 2 (more) at [0]["width"] must be from 0 to 255, not -2"#
    );
    assert_eq!(s.show("sides", args!["left", list!["right"]]), r#""right""#);
    assert_eq!(s.show("counts", args![size(1), list![0, 2], list![]]), "[1, 2, 0]");
}

#[test]
fn what_borrows_can_be_borrowed_too() {
    let mut s = Session::new(library![mod api]);
    assert_eq!(s.signature("longest"), r#"longest(words: list<str> = ["none"]) -> str | nil"#);
    assert_eq!(s.show("longest", args![list!["a", "bc"]]), r#""bc""#);
    assert_eq!(s.show("longest", &[]), r#""none""#);
    let label = |text: &str| map([("text", text.into()), ("suffix", "!".into())]);
    assert_eq!(s.show("labels", args![label("a"), list![label("b")], label("c")]), r#""a!b!c!""#);
    assert_eq!(s.show("labels", args![label("a"), (), ()]), r#""a!""#);
}

#[test]
fn only_slices_of_u8_are_bytes() {
    assert_eq!([Type::of::<&[u8]>(), Type::of::<Arc<[u8]>>()], [Type::Bytes; 2]);
    let boxed: Box<[i8]> = list![1, 2].to().unwrap();
    assert_eq!(Value::try_new(Arc::<[i8]>::from(boxed)).unwrap(), list![1, 2]);
    let bytes = Value::from(&b"ab"[..]);
    assert_eq!(Value::try_new(bytes.to::<Arc<[u8]>>().unwrap()).unwrap(), bytes);
}
