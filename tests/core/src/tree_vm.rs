//! A host of counted trees that keeps a tally of its work, for tests of what a call costs.

use primop::{Host, Peek, Result};
use std::rc::Rc;

/// A value. With `KNOWS_IDENTITY`, the host can tell that two collections are the very same.
#[derive(Clone, Debug)]
#[allow(missing_docs)]
pub enum Tree<const KNOWS_IDENTITY: bool = true> {
    Nil,
    Int(i64),
    Text(Rc<str>),
    Bytes(Rc<[u8]>),
    List(Rc<Vec<Self>>),
    Map(Rc<Vec<(Self, Self)>>),
}

/// How many items have been read and made.
#[derive(Default)]
pub struct Work(pub usize);

impl<const KNOWS_IDENTITY: bool> Tree<KNOWS_IDENTITY> {
    /// Makes a string.
    pub fn text(text: &str) -> Self {
        Self::Text(text.into())
    }

    /// Makes a list.
    pub fn list(items: impl Into<Vec<Self>>) -> Self {
        Self::List(Rc::new(items.into()))
    }

    /// Makes a map with strings for keys.
    pub fn record<const N: usize>(fields: [(&str, Self); N]) -> Self {
        Self::Map(Rc::new(fields.map(|(name, value)| (Self::text(name), value)).into()))
    }

    fn items(&self) -> &[Self] {
        let Self::List(items) = self else { panic!("primop used {self:?} as a list") };
        items
    }

    fn entries(&self) -> &[(Self, Self)] {
        let Self::Map(entries) = self else { panic!("primop used {self:?} as a map") };
        entries
    }
}

impl<const KNOWS_IDENTITY: bool> Host for Tree<KNOWS_IDENTITY> {
    type Vm = Work;

    fn peek(&self) -> Peek<'_> {
        match self {
            Self::Nil => Peek::Nil,
            Self::Int(int) => Peek::Int(*int),
            Self::Text(text) => Peek::Str(text),
            Self::Bytes(bytes) => Peek::Bytes(bytes),
            Self::List(_) => Peek::List,
            Self::Map(_) => Peek::Map,
        }
    }

    fn make_nil(_: &mut Work) -> Result<Self> {
        Ok(Self::Nil)
    }

    fn make_bool(_: &mut Work, value: bool) -> Result<Self> {
        Ok(Self::Int(value.into()))
    }

    fn make_int(_: &mut Work, value: i64) -> Result<Self> {
        Ok(Self::Int(value))
    }

    fn make_float(_: &mut Work, value: f64) -> Result<Self> {
        Ok(Self::Int(value as i64))
    }

    fn make_str(_: &mut Work, text: &str) -> Result<Self> {
        Ok(Self::text(text))
    }

    fn make_list(work: &mut Work, items: Vec<Self>) -> Result<Self> {
        work.0 += items.len();
        Ok(Self::list(items))
    }

    fn make_map(work: &mut Work, entries: Vec<(Self, Self)>) -> Result<Self> {
        work.0 += entries.len();
        Ok(Self::Map(Rc::new(entries)))
    }

    fn list_len(&self, _: &mut Work) -> Result<usize> {
        Ok(self.items().len())
    }

    fn list_get(&self, work: &mut Work, index: usize) -> Result<Self> {
        work.0 += 1;
        Ok(self.items()[index].clone())
    }

    fn map_entries(&self, work: &mut Work) -> Result<Vec<(Self, Self)>> {
        work.0 += self.entries().len();
        Ok(self.entries().to_vec())
    }

    fn map_field(&self, work: &mut Work, name: &str) -> Result<Option<Self>> {
        work.0 += 1;
        let is_it = |key: &Self| matches!(key, Self::Text(text) if **text == *name);
        Ok(self.entries().iter().find(|entry| is_it(&entry.0)).map(|entry| entry.1.clone()))
    }

    fn identity(&self) -> Option<usize> {
        match self {
            Self::List(items) if KNOWS_IDENTITY => Some(Rc::as_ptr(items).addr()),
            Self::Map(entries) if KNOWS_IDENTITY => Some(Rc::as_ptr(entries).addr()),
            _ => None,
        }
    }
}
