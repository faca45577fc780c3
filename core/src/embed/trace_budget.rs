use crate::object::{Reach, Tracer};
use crate::{Object, Value};
use alloc::vec::Vec;

/// The steps that each collection adds to a budget, and the most that are saved up without need.
const INCOME: usize = 256;
const SAVINGS: usize = 8192;

/// The steps that are free for each of the script's own values that a search finds. The collector
/// has to visit those anyway.
const FREE_STEPS: usize = 32;

/// Keeps a script's collector from walking, at every collection, a large graph that only Rust holds.
///
/// Keep one with each wrapper whose class [keeps values](crate::meta::Class::keeps_values). An
/// object of a few hundred parts is searched in full each time, and a larger one only so often that
/// the average cost is the same.
///
/// ```
/// use primop::embed::TraceBudget;
/// use primop::{Function, Object, Value};
///
/// #[derive(Object)]
/// struct Button(Function);
///
/// let button = Object::new(Button(Function::new(|_, _| Ok(Value::Nil))));
/// let mut found = 0;
/// TraceBudget::default().for_each_owned(&button, |_| false, |_| found += 1);
/// assert_eq!(found, 1);
/// ```
#[derive(Clone, Debug)]
pub struct TraceBudget {
    saved: usize,
    /// What the next search is expected to cost.
    needed: usize,
}

impl Default for TraceBudget {
    fn default() -> Self {
        Self { saved: SAVINGS, needed: 0 }
    }
}

impl TraceBudget {
    /// Shows functions that only `object` keeps alive, as [`Object::for_each_owned`] does. It may
    /// leave any out, so ask once for each collection, and treat the others as roots.
    ///
    /// It searches `object` even if that is shared. The caller must know that nothing can reach it
    /// once its wrapper is garbage.
    ///
    /// `is_wrapped` tells whether another object has a wrapper, which holds one clone. If `object`
    /// owns all the other clones, that object is shown, and is not searched.
    pub fn for_each_owned(
        &mut self,
        object: &Object,
        mut is_wrapped: impl FnMut(&Object) -> bool,
        visit: impl FnMut(&Value),
    ) {
        self.search(object, &mut is_wrapped).iter().for_each(visit);
    }

    fn search(
        &mut self,
        object: &Object,
        is_wrapped: &mut dyn FnMut(&Object) -> bool,
    ) -> Vec<Value> {
        self.saved = (self.saved + INCOME).min(self.needed.max(SAVINGS));
        if self.saved < self.needed {
            return Vec::new();
        }
        let mut most_items = self.saved.max(INCOME);
        loop {
            let (mut tracer, mut found) =
                (Tracer::new(Reach::Owned).within(most_items), Vec::new());
            tracer.open(object);
            tracer.run(&mut |value| {
                if matches!(value, Value::Function(_)) {
                    found.push(value.clone());
                }
            });
            let wrapped =
                tracer.shared_objects().filter(|(it, others)| *others == 1 && is_wrapped(it));
            found.extend(wrapped.map(|(object, _)| Value::Object(object)));

            let is_scripts = |it: &&Value| !matches!(it, Value::Function(it) if !it.is_hosted());
            let free_steps = found.iter().filter(is_scripts).count() * FREE_STEPS;
            if tracer.is_cut_short() && free_steps >= most_items {
                most_items *= 2;
                continue;
            }
            let cost = tracer.steps().saturating_sub(free_steps);
            self.saved = self.saved.saturating_sub(cost);
            self.needed = if tracer.is_cut_short() { 2 * most_items } else { cost };
            return found;
        }
    }
}
