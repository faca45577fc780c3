//! Refuses a heavily shared value before it is copied. `[d, d]` nested 100 deep is 100 lists to
//! the host, but would fill memory long before a copy had counted up to the limit.

use super::ValueView;
use crate::{Kind, Limits, Result};
use std::collections::HashMap;

/// A nested copy is measured once it has taken this many items, so that small ones pay nothing.
pub(super) const THRESHOLD: usize = 1 << 14;
/// Smaller collections are cheaper to count again than to remember.
const WORTH_REMEMBERING: usize = 16;

/// Checks the count of items in the first `levels` of a value, a shared part counting each time.
pub(super) fn check(root: ValueView<'_>, levels: usize, limits: Limits) -> Result<()> {
    Measure { limits, total: 0, known: HashMap::new() }.add(root, levels)
}

struct Measure<'a> {
    limits: Limits,
    total: usize,
    /// Counts by identity and levels. Each view is kept, so that its identity stays its own.
    known: HashMap<(usize, usize), (usize, ValueView<'a>)>,
}

impl<'a> Measure<'a> {
    fn add(&mut self, value: ValueView<'a>, levels: usize) -> Result<()> {
        let is_collection = matches!(value.kind(), Kind::List | Kind::Map);
        if levels == 0 || !is_collection || value.erased().as_plain().is_some() {
            return Ok(());
        }
        let key = value.identity().map(|identity| (identity, levels));
        if let Some((count, _)) = key.and_then(|key| self.known.get(&key)) {
            return self.count(*count);
        }
        let before = self.total;
        self.add_parts(&value, levels - 1)?;
        if let Some(key) = key.filter(|_| self.total - before >= WORTH_REMEMBERING) {
            self.known.insert(key, (self.total - before, value));
        }
        Ok(())
    }

    fn add_parts(&mut self, value: &ValueView<'a>, levels: usize) -> Result<()> {
        let frame = value.scope().frame();
        if value.kind() == Kind::Map || frame.list_has_extras(value)? {
            let entries = frame.map_entries(value)?;
            self.count(entries.len())?;
            return entries
                .into_iter()
                .flat_map(<[_; 2]>::from)
                .try_for_each(|it| self.add(it, levels));
        }
        let len = frame.list_len(value)?;
        self.count(len)?;
        let looked_into = if levels == 0 { 0 } else { len };
        let mut items =
            (0..looked_into).map_while(|index| frame.list_get(value, index).transpose());
        items.try_for_each(|item| self.add(item?, levels))
    }

    fn count(&mut self, items: usize) -> Result<()> {
        self.total = self.total.saturating_add(items);
        self.limits.check_items(self.total)
    }
}
