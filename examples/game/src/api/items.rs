//! An object that scripts index, count and loop over, and one that they use up.

use primop::{Handle, Iter, Object, Result, builtins};
use std::collections::BTreeMap;

/// How many of each item a unit carries.
#[derive(Default, Object)]
pub struct Bag(BTreeMap<String, u8>);

#[builtins(dialect = "dungeon")]
impl Bag {
    /// How many of an item there are.
    #[builtin(operator = "[]")]
    pub fn count(&self, item: &str) -> u8 {
        self.0.get(item).copied().unwrap_or(0)
    }

    /// Sets that number.
    #[builtin(operator = "[]=")]
    pub fn set_count(&mut self, item: &str, count: u8) {
        match count {
            0 => self.0.remove(item),
            _ => self.0.insert(item.into(), count),
        };
    }

    /// How many kinds of item there are.
    #[builtin(operator = "#")]
    fn kinds(&self) -> usize {
        self.0.len()
    }

    /// The names of the items, in order.
    #[builtin(iter)]
    fn names(&self) -> Iter<String> {
        Iter::new(self.0.clone().into_keys())
    }
}

/// Loot that can be taken once.
#[derive(Object)]
pub struct Chest(Vec<String>);

#[builtins(dialect = "dungeon", rename_all = "camelCase")]
impl Chest {
    /// Moves the loot into a bag. The chest is gone afterwards.
    #[builtin]
    fn empty_into(self, bag: Handle<Bag>) -> Result<()> {
        let mut bag = bag.borrow_mut()?;
        for item in &self.0 {
            let count = bag.count(item).saturating_add(1);
            bag.set_count(item, count);
        }
        Ok(())
    }
}

#[builtins(dialect = "dungeon")]
pub mod functions {
    /// A chest with these items.
    #[builtin]
    fn chest(loot: &[&str]) -> super::Chest {
        super::Chest(loot.iter().map(|&item| item.into()).collect())
    }
}
