//! Keeps a walk over a host's value within the limits.
//!
//! A few lists that share their parts can stand for more items than memory holds. Counting while
//! encoding would find that out only after writing a limit's worth of output. So a walk starts on a
//! small allowance, which most values fit. If that runs out, the value is measured, each shared part
//! once, and then walked again.

use super::{Pool, Variant};
use crate::gdscript::engine::Link;
use primop::{Error, Limits, ListView, MapView, Result, Scope, ValueView};
use std::cell::Cell;
use std::collections::HashMap;

const ALLOWANCE_BYTES: usize = 1 << 16;
const BYTES_PER_ITEM: usize = 16;
/// Measuring a smaller part again costs less than keeping its size.
const ITEMS_WORTH_REMEMBERING: usize = 16;

pub(crate) type Entries<'a> = Vec<(ValueView<'a>, ValueView<'a>)>;

pub(crate) struct Walk<'a> {
    pub(crate) scope: Scope<'a>,
    pub(crate) link: Link<'a>,
    limits: Limits,
    is_measured: bool,
    spent: Cell<usize>,
}

impl<'a> Walk<'a> {
    /// Runs `walk` over `root`. It may be cut short and run a second time.
    pub(crate) fn run<R>(
        root: &ValueView<'a>,
        link: Link<'a>,
        mut walk: impl FnMut(&Self) -> Result<R>,
    ) -> Result<R> {
        let (scope, spent) = (root.scope(), Cell::new(0));
        let trial = Self { scope, link, limits: scope.limits(), is_measured: false, spent };
        match walk(&trial) {
            Err(_) if trial.spent.get() > ALLOWANCE_BYTES => {}
            outcome => return outcome,
        }
        Measure { limits: &trial.limits, total: Size::default(), met: HashMap::new() }
            .add(root, 0)?;
        walk(&Self { is_measured: true, ..trial })
    }

    pub(crate) fn read<'v>(&self, view: &'v ValueView<'a>) -> Result<Variant<'v, 'a>> {
        let variant = Variant::of(view)?;
        self.spend(|| own_bytes(&variant))?;
        Ok(variant)
    }

    /// Runs `inside` one level deeper, in a collection of so many items.
    pub(crate) fn nest<R>(&self, items: usize, inside: impl FnOnce() -> Result<R>) -> Result<R> {
        self.spend(|| items.saturating_mul(BYTES_PER_ITEM))?;
        self.scope.nest(items, inside)
    }

    /// Visits each item of a list, with its index.
    pub(crate) fn items(
        &self,
        list: &ListView<'a>,
        mut visit: impl FnMut(usize, &ValueView<'a>) -> Result<()>,
    ) -> Result<()> {
        let len = list.len()?;
        self.nest(len, || {
            for index in 0..len {
                visit(index, &list.get(index)?)?;
            }
            Ok(())
        })
    }

    pub(crate) fn entries<R>(
        &self,
        map: &MapView<'a>,
        visit: impl FnOnce(Entries<'a>) -> Result<R>,
    ) -> Result<R> {
        let entries = map.entries()?;
        self.nest(entries.len(), || visit(entries))
    }

    /// Refuses output that has grown past the limit.
    pub(crate) fn check_output(&self, len: usize) -> Result<()> {
        self.limits.check_bytes(len)
    }

    fn spend(&self, bytes: impl FnOnce() -> usize) -> Result<()> {
        if !self.is_measured {
            self.spent.set(self.spent.get().saturating_add(bytes()));
        }
        if self.is_measured || self.spent.get() <= ALLOWANCE_BYTES {
            Ok(())
        } else {
            Err(Error::value("the value must be measured first"))
        }
    }
}

/// The data that a value holds itself, outside any Array or Dictionary.
fn own_bytes(variant: &Variant<'_, '_>) -> usize {
    match variant {
        Variant::String(text) => text.len(),
        Variant::NodePath(path) => path.all_names().map(|name| name.len() + 1).sum(),
        Variant::Pool(Pool::Bytes(bytes)) => bytes.len(),
        Variant::Pool(Pool::Strings(pool)) => pool.0.iter().map(|text| text.len() + 1).sum(),
        Variant::Pool(pool) => pool.len() * pool.ty().width() * size_of::<f32>(),
        _ => 0,
    }
}

#[derive(Clone, Copy, Default)]
struct Size {
    items: usize,
    bytes: usize,
}

struct Measure<'l, 'a> {
    limits: &'l Limits,
    total: Size,
    /// By identity, which holding the view keeps unique. A part still being measured has no size.
    met: HashMap<usize, (ValueView<'a>, Option<Size>)>,
}

impl<'a> Measure<'_, 'a> {
    fn add(&mut self, view: &ValueView<'a>, depth: usize) -> Result<()> {
        let variant = Variant::of(view)?;
        let is_large = matches!(
            variant,
            Variant::Array(_) | Variant::Dictionary(_) | Variant::Pool(_) | Variant::NodePath(_)
        );
        let Some(identity) = view.identity().filter(|_| is_large) else {
            return self.add_parts(&variant, depth);
        };
        if let Some((_, size)) = self.met.get(&identity) {
            let size = size.ok_or_else(|| Error::value("a cycle: the value contains itself"))?;
            return self.grow(size);
        }
        let before = self.total;
        self.met.insert(identity, (view.clone(), None));
        self.add_parts(&variant, depth)?;
        let (items, bytes) = (self.total.items - before.items, self.total.bytes - before.bytes);
        if items + bytes / BYTES_PER_ITEM < ITEMS_WORTH_REMEMBERING {
            self.met.remove(&identity);
        } else {
            self.met.insert(identity, (view.clone(), Some(Size { items, bytes })));
        }
        Ok(())
    }

    fn add_parts(&mut self, variant: &Variant<'_, 'a>, depth: usize) -> Result<()> {
        match variant {
            Variant::Array(list) => {
                let len = list.len()?;
                self.enter(len, depth + 1)?;
                for index in 0..len {
                    self.add(&list.get(index)?, depth + 1)?;
                }
            }
            Variant::Dictionary(map) => {
                let entries = map.entries()?;
                self.enter(entries.len(), depth + 1)?;
                for (key, value) in &entries {
                    self.add(key, depth + 1)?;
                    self.add(value, depth + 1)?;
                }
            }
            _ => self.grow(Size { items: 0, bytes: own_bytes(variant) })?,
        }
        Ok(())
    }

    fn enter(&mut self, items: usize, depth: usize) -> Result<()> {
        self.limits.check_depth(depth)?;
        self.grow(Size { items, bytes: 0 })
    }

    fn grow(&mut self, by: Size) -> Result<()> {
        self.total.items = self.total.items.saturating_add(by.items);
        self.total.bytes = self.total.bytes.saturating_add(by.bytes);
        self.limits.check_items(self.total.items)?;
        self.limits.check_bytes(self.total.bytes)
    }
}
