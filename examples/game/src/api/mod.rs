//! All that scripts can reach.

mod bestiary;
mod dice;
mod grid;
mod items;
mod unit;
mod world;

pub use world::World;

use primop::{Registry, RegistryBuilder, library};

/// The game's builtins, in the dialect `dungeon`.
pub fn builtins() -> RegistryBuilder {
    let library = library![
        mod dice::functions,
        mod grid::functions,
        mod items::functions,
        mod world::functions,
        mod world::events,
        mod world::journal,
        impl dice::Dice,
        impl items::Bag,
        impl items::Chest,
        impl unit::Unit,
        impl Describe for unit::Unit,
    ];
    bestiary::spawners().fold(Registry::builder().add(library), RegistryBuilder::add_closure)
}
