//! A small dungeon game. Its script API is written once, in `api/`, and the same quest runs on it
//! in Lua, Rhai and JavaScript.
//!
//! ```sh
//! cargo run -p primop-game -- play examples/game/scripts/quest.lua
//! cargo run -p primop-game -- export --format typescript --module dungeon
//! ```

mod api;
mod languages;

pub use api::{World, builtins};
pub use languages::play;

/// The `primop` command over the game's builtins, in an empty world.
pub fn command() -> primop_cli::Command {
    let context = || primop::Context::new().with(World::default());
    primop_cli::Command::new().name("game").registry(builtins()).context(context)
}
