//! The game's own state, which it lends to each script, and the callbacks that scripts leave in it.

use super::grid::{Cell, functions::steps_to};
use super::unit::Unit;
use primop::{Callback, Handle, Iter, KeptCallback, Result, Scope, Serde, builtins};
use serde::Deserialize;
use std::time::Duration;

type DeathHandler = KeptCallback<(Handle<Unit>,)>;

/// The living units, the rules and what has happened.
#[derive(Default)]
pub struct World {
    units: Vec<Handle<Unit>>,
    death_handlers: Vec<DeathHandler>,
    rules: Rules,
    journal: String,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "camelCase")]
struct Rules {
    seed: u32,
    healing_per_minute: u16,
}

impl World {
    /// What scripts have written, a line for each event.
    pub fn journal(&self) -> &str {
        &self.journal
    }

    /// How many units are alive.
    pub fn population(&self) -> usize {
        self.units.len()
    }

    pub(super) fn add(&mut self, unit: Unit) -> Handle<Unit> {
        let unit = Handle::new(unit);
        self.units.push(unit.clone());
        unit
    }

    pub(super) fn random(&mut self) -> u16 {
        self.rules.seed = self.rules.seed.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
        (self.rules.seed >> 16) as u16
    }

    /// The handlers get the world in turn, so they can call any builtin.
    pub(super) fn bury(&mut self, scope: Scope<'_>, unit: &Handle<Unit>) -> Result<()> {
        self.units.retain(|other| other != unit);
        let handlers = self.death_handlers.clone();
        scope.with_loan(self, || {
            handlers.iter().try_for_each(|it| it.call(scope, (unit.clone(),)))
        })?
    }
}

#[builtins(dialect = "dungeon", foreign)]
pub mod functions {
    use super::*;

    /// Sets the rules: `seed` and `healingPerMinute`.
    #[builtin]
    fn configure(#[state] world: &mut World, rules: Serde<Rules>) {
        world.rules = rules.0;
    }

    /// The units that are alive now.
    #[builtin]
    fn units(#[state] world: &World) -> Iter<Handle<Unit>> {
        Iter::new(world.units.clone())
    }

    /// The unit nearest to a square, of those that `is_wanted` accepts.
    #[builtin]
    fn nearest(
        #[state] world: &World,
        to: &Cell,
        is_wanted: Callback<'_, (Handle<Unit>,), bool>,
    ) -> Result<Option<Handle<Unit>>> {
        let mut wanted = Vec::new();
        for unit in &world.units {
            if is_wanted.call((unit.clone(),))? {
                wanted.push((steps_to(&unit.borrow()?.place, to), unit));
            }
        }
        Ok(wanted.into_iter().min_by_key(|(steps, _)| *steps).map(|(_, unit)| unit.clone()))
    }

    /// Lets some seconds pass, in which the living heal.
    #[builtin]
    fn rest(#[state] world: &World, time: Duration) -> Result<()> {
        let minutes = u16::try_from(time.as_secs() / 60).unwrap_or(u16::MAX);
        for unit in &world.units {
            let hit_points = &mut unit.borrow_mut()?.hit_points;
            *hit_points =
                hit_points.saturating_add(minutes.saturating_mul(world.rules.healing_per_minute));
        }
        Ok(())
    }
}

#[builtins(dialect = "dungeon", static, owner = "events", rename_all = "camelCase")]
pub mod events {
    use super::*;

    /// Calls `handler` with each unit that dies from now on.
    #[builtin]
    fn on_death(#[state] world: &mut World, handler: DeathHandler) {
        world.death_handlers.push(handler);
    }

    /// Stops calling it.
    #[builtin]
    fn off_death(#[state] world: &mut World, handler: DeathHandler) {
        world.death_handlers.retain(|other| *other != handler);
    }
}

#[builtins(dialect = "dungeon", static, owner = "journal")]
pub mod journal {
    /// Adds a line.
    #[builtin]
    fn write(#[state] world: &mut super::World, line: &str) {
        world.journal.extend([line, "\n"]);
    }
}
