//! Properties, an enum with data, several results, and a trait's methods.

use super::World;
use super::grid::Cell;
use super::items::Bag;
use primop::{Handle, Multi, Object, Result, Scope, Union, builtins};
use std::fmt;

/// A hero or a monster.
#[derive(Object)]
#[primop(display, rename_all = "camelCase")]
pub struct Unit {
    /// What the journal calls it.
    #[primop(get, set)]
    name: String,
    /// Its line of the bestiary.
    #[primop(get)]
    kind: &'static str,
    /// It dies at zero.
    #[primop(get)]
    pub hit_points: u16,
    /// What it carries.
    #[primop(get)]
    bag: Handle<Bag>,
    pub place: Cell,
}

/// What befalls a unit.
#[derive(Union)]
#[primop(tag = "type")]
pub enum Effect {
    /// Takes hit points away.
    Wound { damage: u16 },
    /// Moves it by so many columns and rows.
    Shove(i16, i16),
    /// Kills it outright.
    Banish,
}

impl fmt::Display for Unit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} ({} hp)", self.name, self.hit_points)
    }
}

#[builtins(dialect = "dungeon", foreign, rename_all = "camelCase")]
impl Unit {
    pub fn new(name: String, kind: &'static str, hit_points: u16, place: Cell) -> Self {
        Self { name, kind, hit_points, bag: Handle::new(Bag::default()), place }
    }

    /// Where it stands.
    #[builtin(getter)]
    fn at(&self) -> Cell {
        self.place
    }

    /// Moves it.
    #[builtin(setter)]
    fn set_at(&mut self, place: Cell) {
        self.place = place;
    }

    /// Drinks a potion from its bag. Gives its new hit points, or nil and the reason.
    #[builtin]
    fn drink(
        &mut self,
        #[primop(name = "potion")] item: &str,
    ) -> Result<Multi<(Option<u16>, Option<String>)>> {
        let mut bag = self.bag.borrow_mut()?;
        let Some(left) = bag.count(item).checked_sub(1) else {
            return Ok(Multi((None, Some(format!("{} has no {item}", self.name)))));
        };
        bag.set_count(item, left);
        self.hit_points = self.hit_points.saturating_add(8);
        Ok(Multi((Some(self.hit_points), None)))
    }

    /// Applies an effect, and tells the handlers if the unit dies of it.
    #[builtin(method)]
    fn suffer(
        unit: Handle<Self>,
        #[state] scope: Scope<'_>,
        #[state] world: &mut World,
        effect: Effect,
    ) -> Result<()> {
        // The unit is free again before the handlers run, since they will look at it.
        let has_died = unit.borrow_mut()?.apply(effect);
        if has_died { world.bury(scope, &unit) } else { Ok(()) }
    }

    fn apply(&mut self, effect: Effect) -> bool {
        let was_alive = self.hit_points > 0;
        match effect {
            Effect::Wound { damage } => self.hit_points = self.hit_points.saturating_sub(damage),
            Effect::Shove(x, y) => {
                self.place.x = self.place.x.saturating_add(x);
                self.place.y = self.place.y.saturating_add(y);
            }
            Effect::Banish => self.hit_points = 0,
        }
        was_alive && self.hit_points == 0
    }
}

pub trait Describe {
    fn describe(&self) -> String;
}

#[builtins(dialect = "dungeon")]
impl Describe for Unit {
    /// What a player sees on looking at it.
    #[builtin]
    fn describe(&self) -> String {
        format!("a {} {}", if self.hit_points < 10 { "weak" } else { "sturdy" }, self.kind)
    }
}
