//! Builtins that are made at run time, one for each line of a data file.

use super::World;
use super::grid::Cell;
use super::unit::Unit;
use primop::{Closure, Handle, closure};

const BESTIARY: &str = include_str!("../../bestiary.txt");

pub fn spawners() -> impl Iterator<Item = Closure> {
    BESTIARY.lines().map(|line| {
        let (kind, hit_points) = line.split_once(' ').expect("a line has a kind and hit points");
        let hit_points = hit_points.parse().expect("hit points are a number");
        let spawn = closure! {
            #[builtin(dialect = "dungeon", static, owner = "bestiary", foreign)]
            fn spawn(#[state] world: &mut World, at: Cell, #[named] #[default] name: Option<String>) -> Handle<Unit> {
                world.add(Unit::new(name.unwrap_or_else(|| kind.into()), kind, hit_points, at))
            }
        };
        spawn.with_name(kind).with_doc(&format!("Adds a {kind} with {hit_points} hit points."))
    })
}
