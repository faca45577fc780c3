//! What one attempt at reading teaches the next.
//!
//! serde tells what a type takes only by failing, and cannot resume. So some failures are noted
//! here and start the reading again. That happens at most twice for each field of each type and
//! once for keys, however large the value is.

use crate::{Kind, Result, Scope, ValueView};
use alloc::vec::Vec;
use core::cell::{Cell, RefCell};

/// The names of a struct's fields. Their address tells the struct.
pub(super) type Names = &'static [&'static str];

#[derive(Default)]
struct FieldSet(RefCell<Vec<(Names, usize)>>);

impl FieldSet {
    fn has(&self, names: Names, place: usize) -> bool {
        self.0.borrow().iter().any(|it| core::ptr::eq(it.0, names) && it.1 == place)
    }

    fn add(&self, names: Names, place: usize) {
        if !self.has(names, place) {
            self.0.borrow_mut().push((names, place));
        }
    }

    fn len(&self) -> usize {
        self.0.borrow().len()
    }
}

#[derive(Default)]
pub(super) struct Retry {
    /// The fields that refuse nil, so that it counts as left out.
    refusing_nil: FieldSet,
    /// The fields that cannot be left out, in a host that leaves out those that are nil.
    required: FieldSet,
    /// Whether a type that takes any key has been given text that could stand for another key.
    has_seen_text_key: Cell<bool>,
    parses_keys: Cell<bool>,
}

impl Retry {
    /// Runs `read` until it succeeds, or fails with nothing learnt.
    pub(super) fn run<T>(read: impl Fn(&Self) -> Result<T>) -> Result<T> {
        let retry = Self::default();
        retry.settle(&read).or_else(|error| {
            retry.parses_keys.set(retry.has_seen_text_key.get());
            if retry.parses_keys.get() {
                retry.settle(&read).map_err(|_| error)
            } else {
                Err(error)
            }
        })
    }

    fn settle<T>(&self, read: impl Fn(&Self) -> Result<T>) -> Result<T> {
        let learnt = || self.refusing_nil.len() + self.required.len();
        loop {
            let before = learnt();
            match read(self) {
                Err(_) if learnt() > before => {}
                outcome => return outcome,
            }
        }
    }

    pub(super) fn refuses_nil(&self, names: Names, place: usize) -> bool {
        self.refusing_nil.has(names, place)
    }

    /// Notes that a field has refused a value, which may be nil.
    #[cold]
    pub(super) fn note_refusal(&self, names: Names, place: usize, value: &ValueView<'_>) {
        if value.kind() == Kind::Nil && value.scope().frame().coercions().nil_is_absent() {
            self.refusing_nil.add(names, place);
        }
    }

    /// Notes that a struct has missed a field, which Lua does not store if it is nil.
    #[cold]
    pub(super) fn note_missing(&self, names: Names, name: &str, scope: Scope<'_>) {
        let drops_nil = || scope.map([(name, ())])?.get::<crate::MapView<'_>>()?.is_empty();
        if let Some(place) = names.iter().position(|it| *it == name) {
            if drops_nil().unwrap_or(false) {
                self.required.add(names, place);
            }
        }
    }

    /// The places of the fields that are nil if the map lacks them.
    pub(super) fn required(&self, names: Names) -> impl Iterator<Item = usize> {
        let end = if self.required.len() == 0 { 0 } else { names.len() };
        (0..end).filter(move |place| self.required.has(names, *place))
    }

    /// Whether to parse such a key for a type that takes any. The first attempt does not.
    pub(super) fn parses_text_key(&self) -> bool {
        self.has_seen_text_key.set(true);
        self.parses_keys.get()
    }
}
