//! Refuses a heavily shared value before it is copied. `[d, d]` nested 100 deep is 100 lists to
//! the host, but would fill memory long before a copy had counted up to the limit.

use super::Node;
use crate::{Limits, Peek, Result};
use alloc::collections::BTreeMap;

/// A nested copy is measured once it has taken this many items, so that small ones pay nothing.
pub(super) const THRESHOLD: usize = 1 << 14;
/// Smaller collections are cheaper to count again than to remember.
const WORTH_REMEMBERING: usize = 16;

/// Checks the count of items in the first `levels` of a value, a shared part counting each time.
pub(super) fn check(root: &Node<'_>, levels: usize, limits: &Limits) -> Result<()> {
    Measure { limits, total: 0, known: BTreeMap::new() }.add(root.clone(), levels)
}

struct Measure<'l, 'a> {
    limits: &'l Limits,
    total: usize,
    /// Counts by identity and levels. Each value is kept, so that its identity stays its own.
    known: BTreeMap<(usize, usize), (usize, Node<'a>)>,
}

impl<'a> Measure<'_, 'a> {
    fn add(&mut self, value: Node<'a>, levels: usize) -> Result<()> {
        let is_collection = matches!(value.peek(), Peek::List | Peek::Map);
        if levels == 0 || !is_collection || !value.is_in_host() {
            return Ok(());
        }
        let key = value.bridge().identity(&value).map(|identity| (identity, levels));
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

    fn add_parts(&mut self, value: &Node<'a>, levels: usize) -> Result<()> {
        let bridge = value.bridge();
        let len = if let Peek::List = value.peek() { bridge.whole_len(value)? } else { None };
        let Some(len) = len else {
            return bridge.each_entry(value, false, &mut |_, entry| {
                self.count(1)?;
                (0..2).try_for_each(|side| self.add(entry.node(side)?, levels))
            });
        };
        self.count(len)?;
        for index in 0..if levels == 0 { 0 } else { len } {
            let Some(item) = bridge.list_get(value, index, false).into_node(value.frame())? else {
                break;
            };
            self.add(item, levels)?;
        }
        Ok(())
    }

    fn count(&mut self, items: usize) -> Result<()> {
        self.total = self.total.saturating_add(items);
        self.limits.check_items(self.total)
    }
}
