//! `Serde<T>` on values and types that are too large, and on keys that are given as text.

use crate::{Session, args, list, map};
use primop::{Limits, Serde, Value, builtins, library};
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use std::cell::Cell;
use std::collections::BTreeMap;
use std::fmt;

/// Displays without end.
struct Drone;

impl fmt::Display for Drone {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        loop {
            f.write_str("on and ")?;
        }
    }
}

impl Serialize for Drone {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        out.collect_str(self)
    }
}

#[builtins(dialect = "serde")]
mod api {
    use super::*;

    #[builtin]
    fn words(count: usize) -> Serde<Vec<String>> {
        Serde(vec!["ten bytes.".into(); count])
    }

    #[builtin]
    fn drone() -> Serde<Drone> {
        Serde(Drone)
    }

    #[builtin]
    fn octets(_all: Serde<Vec<u8>>) {}
}

#[test]
fn text_and_bytes_count() {
    let mut s = Session::new(library![mod api]);
    s.context.insert(Limits::new().with_max_bytes(100).with_max_items(20));
    assert!(s.call("words", args![10]).is_ok());
    assert!(s.error("words", args![11]).detail().contains("max_bytes"));
    assert!(s.error("drone", args![]).detail().contains("max_bytes"));
    assert!(s.call("octets", args![&[0_u8; 20][..]]).is_ok());
    assert!(s.error("octets", args![&[0_u8; 21][..]]).detail().contains("max_items"));
}

#[test]
fn a_shared_value_is_refused_early() {
    thread_local!(static READS: Cell<usize> = const { Cell::new(0) });

    #[derive(Debug)]
    struct Tree;

    impl<'de> Deserialize<'de> for Tree {
        fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
            READS.set(READS.get() + 1);
            Vec::<Self>::deserialize(from).map(|_| Self)
        }
    }

    let shared = (0..60).fold(list![], |inner, _| list![inner.clone(), inner]);
    assert!(shared.to::<Serde<Tree>>().unwrap_err().detail().contains("max_items"));
    assert!(READS.get() < 100_000, "{}", READS.get());
}

#[test]
fn writing_a_type_that_wraps_itself_is_an_error() {
    struct Endless;

    impl Serialize for Endless {
        fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
            out.serialize_some(self)
        }
    }

    let error = Value::try_new(Serde(Endless)).unwrap_err();
    assert_eq!(error.detail(), "the type wraps itself without end");
}

#[test]
fn a_key_may_be_the_text_of_a_literal() {
    let read = |key: &str| {
        let given = map([(key, 1.into())]).to::<Serde<BTreeMap<(i8, String), u8>>>();
        given.map(|it| it.0.into_keys().next().unwrap()).map_err(|it| it.detail().to_owned())
    };
    assert_eq!(read(r#"[-1,"a\",]"]"#), Ok((-1, "a\",]".into())));
    for broken in ["", "[", "[1,", r#"[1,"a"#, r#"[1,"a"]]"#, "[,]", &"[".repeat(100_000)] {
        assert_eq!(read(broken), Err("must be list, not str (as a key)".into()));
    }
}
