use super::ValueView;
use super::erased::{Kept, Root};
use super::value::Origin;
use crate::host::look;
use crate::meta::Signature;
use crate::{Context, Dialect, Host, Kind, Peek, Result, Value};
use std::any::{Any, TypeId};
use std::cell::{Cell, RefMut};

/// A host's value, of a type that only its frame knows.
pub(super) trait Node {
    fn look(&self) -> Peek<'_>;
    fn also_is(&self, kind: Kind) -> bool;
    fn address(&self) -> Option<usize>;
}

impl<V: Host> Node for V {
    #[inline]
    fn look(&self) -> Peek<'_> {
        look(self)
    }

    fn also_is(&self, kind: Kind) -> bool {
        self.passes_as(kind)
    }

    fn address(&self) -> Option<usize> {
        self.identity()
    }
}

/// The part of a frame that is the same for every host.
pub(crate) struct Common {
    pub(super) rules: &'static Dialect,
    pub(super) floats_only: bool,
    pub(super) walked: Cell<Walked>,
    pub(super) kept: Kept,
    pub(super) root: Root,
}

/// How much of the outermost value under way has been walked.
#[derive(Clone, Copy, Default)]
pub(super) struct Walked {
    pub(super) depth: usize,
    pub(super) deepest: usize,
    /// The values of `deepest` and `items` when the whole was last measured.
    pub(super) measured: (usize, usize),
    pub(super) items: usize,
    pub(super) bytes: usize,
}

pub(super) type View<'a> = Result<ValueView<'a>>;
pub(super) type MaybeView<'a> = Result<Option<ValueView<'a>>>;
pub(super) type Pair<'a> = (ValueView<'a>, ValueView<'a>);
pub(super) type Items<'i, T> = &'i mut dyn Iterator<Item = Result<T>>;

/// One call's arguments, VM and context, with the host's type erased.
pub(crate) trait Frame {
    fn common(&self) -> &Common;
    fn context(&self) -> Result<RefMut<'_, Context>>;
    /// The VM, if the host lends it and it has this type.
    fn lent(&self, wanted: TypeId) -> Result<Option<RefMut<'_, dyn Any>>>;

    /// The signature that the arguments are bound to.
    fn signature(&self) -> Option<&Signature>;
    fn positional_count(&self) -> usize;
    fn positional(&self, index: usize) -> View<'_>;
    fn keyword_count(&self) -> usize;
    fn keyword_name(&self, index: usize) -> &str;
    fn keyword(&self, index: usize) -> View<'_>;

    fn make_str(&self, text: &str) -> View<'_>;
    fn make_bytes(&self, bytes: &[u8]) -> View<'_>;
    fn make_list<'a>(&'a self, items: Items<'_, ValueView<'a>>) -> View<'a>;
    fn make_map<'a>(&'a self, entries: Items<'_, Pair<'a>>) -> View<'a>;
    /// Turns a plain value into the host's own.
    fn to_host(&self, view: ValueView<'_>) -> View<'_>;
    /// Asks the host for an owned form of its value.
    fn to_owned(&self, view: &ValueView<'_>) -> Result<Option<Value>>;

    fn list_len(&self, list: &ValueView<'_>) -> Result<usize>;
    fn list_has_extras(&self, list: &ValueView<'_>) -> Result<bool>;
    fn list_get(&self, list: &ValueView<'_>, index: usize) -> MaybeView<'_>;
    fn list_set(&self, list: &ValueView<'_>, index: usize, item: ValueView<'_>) -> Result<bool>;
    fn list_insert(&self, list: &ValueView<'_>, index: usize, item: ValueView<'_>) -> Result<bool>;
    fn list_remove(&self, list: &ValueView<'_>, index: usize) -> MaybeView<'_>;

    fn map_len(&self, map: &ValueView<'_>) -> Result<usize>;
    fn map_is_empty(&self, map: &ValueView<'_>) -> Result<bool>;
    fn map_entries(&self, map: &ValueView<'_>) -> Result<Vec<Pair<'_>>>;
    fn map_get(&self, map: &ValueView<'_>, key: ValueView<'_>) -> MaybeView<'_>;
    fn map_insert(&self, map: &ValueView<'_>, entry: Pair<'_>) -> Result<()>;
    fn map_remove(&self, map: &ValueView<'_>, key: ValueView<'_>) -> MaybeView<'_>;

    fn call<'a>(&'a self, function: &ValueView<'_>, args: Items<'_, ValueView<'a>>) -> View<'a>;

    /// Stores the call's result.
    fn finish(&self, result: ValueView<'_>) -> Result<()>;
    fn finish_str(&self, result: &str) -> Result<()>;
}

impl dyn Frame + '_ {
    /// The argument for the parameter at `index`, whether given by position or by keyword.
    pub(crate) fn argument(&self, index: usize) -> MaybeView<'_> {
        let Some(signature) = self.signature() else { return Ok(None) };
        if index < self.positional_count().min(signature.positional().len()) {
            return self.positional(index).map(Some);
        }
        let name = signature.params()[index].name();
        let keyword = (0..self.keyword_count()).find(|&k| self.keyword_name(k) == name);
        keyword.map(|k| Ok(self.keyword(k)?.with_origin(Origin::Keyword(index)))).transpose()
    }
}
