//! `play SCRIPT` runs a quest and prints its journal. Anything else goes to the `primop` command.

use primop_game::{World, command, play};
use std::process::ExitCode;

fn main() -> ExitCode {
    let args: Vec<_> = std::env::args_os().skip(1).collect();
    let script = match &args[..] {
        [action, script] if action == "play" => script,
        _ => return command().run(),
    };
    let mut world = World::default();
    let outcome = play(script.as_ref(), &mut world);
    print!("{}", world.journal());
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("{}: {error}", script.display());
            ExitCode::FAILURE
        }
    }
}
