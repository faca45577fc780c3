//! `luau-check DEFINITIONS.d.luau SCRIPT...` prints each type error as `file:line: message`, and
//! fails if there is any.

use luau_analyze::Checker;
use std::error::Error;
use std::fs::read_to_string;
use std::process::ExitCode;

fn main() -> Result<ExitCode, Box<dyn Error>> {
    let mut paths = std::env::args().skip(1);
    let definitions = paths.next().ok_or("usage: luau-check DEFINITIONS.d.luau SCRIPT...")?;
    if definitions == "--version" {
        println!("luau-check {}", env!("CARGO_PKG_VERSION"));
        return Ok(ExitCode::SUCCESS);
    }
    let mut checker = Checker::new()?;
    checker.add_definitions(&read_to_string(definitions)?)?;
    let mut status = ExitCode::SUCCESS;
    for path in paths {
        for error in checker.check(&read_to_string(&path)?)?.errors() {
            println!("{path}:{}: {}", error.line + 1, error.message);
            status = ExitCode::FAILURE;
        }
    }
    Ok(status)
}
