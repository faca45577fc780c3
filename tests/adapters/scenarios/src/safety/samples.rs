//! Values with serde's traits, in the shapes that some language has no room for.

use primop::{Error, IntoValue, Result, Scope, Serde, ValueView, builtins};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Deserializer, Serialize};
use std::collections::BTreeMap;
use std::fmt::Debug;

/// It takes any plain value, so it sees each one's kind.
#[derive(Debug, PartialEq, Serialize, Deserialize)]
#[serde(untagged)]
pub(super) enum Json {
    Null,
    Bool(bool),
    Int(i64),
    Text(String),
    List(Vec<Json>),
    Map(BTreeMap<String, Json>),
}

#[derive(Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
enum Setting {
    Off,
    Limit(Option<u8>),
    Unit(()),
    Pair(Option<u8>, Option<u8>),
    Named { most: Option<u8> },
}

#[derive(Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "type")]
enum Tagged<T> {
    Holds { it: T },
}

#[derive(Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "t", content = "c")]
enum Adjacent<T> {
    Holds(T),
}

#[derive(Debug, PartialEq, Serialize, Deserialize)]
struct Flat<K: Ord, T> {
    own: Option<u8>,
    #[serde(flatten)]
    rest: BTreeMap<K, T>,
}

#[derive(Debug, PartialEq, Serialize, Deserialize)]
struct Wrapper(Option<u8>);

/// All its fields are nil, and serde lets only the first be left out.
#[derive(Debug, PartialEq, Serialize, Deserialize)]
struct Blanks {
    plain: Option<u8>,
    unit: (),
    wrapped: Wrapper,
    #[serde(deserialize_with = "by_hand")]
    custom: Option<u8>,
}

fn by_hand<'de, D: Deserializer<'de>>(from: D) -> Result<Option<u8>, D::Error> {
    Deserialize::deserialize(from)
}

#[derive(Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
struct Cell {
    row: i8,
    name: String,
}

trait Sample {
    fn write<'a>(&self, scope: Scope<'a>) -> Result<ValueView<'a>>;
    fn compare(&self, value: ValueView<'_>) -> Result<()>;
}

impl<T: Serialize + DeserializeOwned + PartialEq + Debug> Sample for T {
    fn write<'a>(&self, scope: Scope<'a>) -> Result<ValueView<'a>> {
        Serde(self).into_value(scope)
    }

    fn compare(&self, value: ValueView<'_>) -> Result<()> {
        let Serde(back) = value.get::<Serde<T>>()?;
        if back == *self { Ok(()) } else { Err(Error::value(format!("came back as {back:?}"))) }
    }
}

fn keys<K: Ord, const N: usize>(keys: [K; N]) -> BTreeMap<K, u8> {
    keys.into_iter().zip(1..).collect()
}

fn texts<const N: usize>(texts: [&str; N]) -> BTreeMap<String, u8> {
    keys(texts.map(String::from))
}

fn object<const N: usize>(entries: [(&str, Json); N]) -> Json {
    Json::Map(entries.map(|(key, value)| (key.into(), value)).into())
}

macro_rules! samples {
    ($($sample:expr),* $(,)?) => { vec![$((stringify!($sample), Box::new($sample))),*] };
}

fn samples() -> Vec<(&'static str, Box<dyn Sample>)> {
    let odd =
        ["", "1", "01", "true", "nil", "[1]", "a\0b", "é", "__proto__", "length", "n", "\"\\"];
    let blanks = || Blanks { plain: None, unit: (), wrapped: Wrapper(None), custom: None };
    samples![
        object([("headers", object([])), ("rows", Json::List(Vec::new()))]),
        object([("a", Json::Null), ("b", Json::List(vec![Json::Null, object([]), Json::Null]))]),
        Json::List(vec![Json::Bool(false), Json::Int(1), Json::Text("1".into())]),
        vec![None, Some(1), None],
        (None::<u8>, (), None::<u8>),
        [Setting::Off, Setting::Limit(None), Setting::Unit(()), Setting::Pair(None, None)],
        Setting::Named { most: None },
        blanks(),
        BTreeMap::from([("a".to_owned(), None), ("b".to_owned(), Some(1))]),
        Tagged::Holds { it: texts([]) },
        Tagged::Holds { it: Vec::<u8>::new() },
        Tagged::Holds { it: None::<u8> },
        Tagged::Holds { it: () },
        Tagged::Holds { it: Setting::Limit(None) },
        Tagged::Holds { it: keys([1, 2, 3]) },
        Tagged::Holds { it: keys([false, true]) },
        Tagged::Holds { it: keys([(1, 2), (3, 4)]) },
        Tagged::Holds { it: texts(odd) },
        Adjacent::Holds(None::<u8>),
        Adjacent::Holds(texts([])),
        Flat { own: None, rest: texts([]) },
        Flat { own: Some(1), rest: texts(odd) },
        Flat { own: None, rest: keys([1_u16, 2]) },
        Flat { own: None, rest: BTreeMap::from([("a".to_owned(), None::<u8>)]) },
        Flat { own: None, rest: BTreeMap::from([("a".to_owned(), texts([]))]) },
        texts(odd),
        keys([1, 2, 3]),
        keys([-1, 0, 7]),
        keys([1, u64::MAX]),
        keys([false, true]),
        keys(['1', 'é']),
        keys([()]),
        keys([None, Some("nil".to_owned())]),
        keys([(1, "a\",]".to_owned()), (2, String::new())]),
        keys([Vec::new(), vec![None, Some(1)]]),
        keys([Setting::Off, Setting::Limit(None), Setting::Named { most: Some(1) }]),
        keys([Cell { row: -1, name: "}".into() }]),
        BTreeMap::from([(1, keys([1, 2])), (2, keys([]))]),
    ]
}

#[builtins(dialect = "shared")]
pub(super) mod functions {
    use super::samples;
    use primop::{Callable, Scope, ValueView};

    /// Passes each sample through a script's function, and lists those that changed or failed.
    #[builtin]
    fn changed_samples(#[state] scope: Scope<'_>, through: Callable<'_>) -> Vec<String> {
        let mut changed = Vec::new();
        for (name, sample) in samples() {
            let back = sample.write(scope).and_then(|it| through.call::<ValueView>((it,)));
            if let Err(error) = back.and_then(|it| sample.compare(it)) {
                changed.push(format!("{name}: {error}"));
            }
        }
        changed
    }
}
