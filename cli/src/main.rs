//! The `primop` command, over the shipped dialects.

use primop::Registry;
use primop_cli::Command;
use std::process::ExitCode;

fn main() -> ExitCode {
    Command::new()
        .name("primop")
        .version(env!("CARGO_PKG_VERSION"))
        .registry(Registry::builder().add(primop_dialects::LIBRARY))
        .run()
}
