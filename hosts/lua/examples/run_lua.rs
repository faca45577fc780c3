//! Runs a Lua script with one shipped dialect as its globals, and prints its result.

use primop::Registry;
use primop_lua::mlua::{Lua, MultiValue};
use primop_lua::{Install, from_lua};
use std::error::Error;
use std::process::ExitCode;

fn run(dialect: &str, file: &str) -> Result<(), Box<dyn Error>> {
    let registry = Registry::builder().add(primop_dialects::LIBRARY).build()?;
    let lua = Lua::new();
    Install::new(&registry).dialect(dialect).into_lua(&lua)?;

    let source = std::fs::read(file).map_err(|error| format!("cannot read {file}: {error}"))?;
    let source = source.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&source);
    let results: MultiValue = lua.load(source).set_name(format!("@{file}")).eval()?;
    for result in results {
        match from_lua(&lua, &result) {
            Ok(value) => println!("{value}"),
            // It has no literal, like a coroutine or a table that holds itself.
            Err(_) => println!("{}", result.to_string()?),
        }
    }
    Ok(())
}

fn main() -> ExitCode {
    let args: Vec<_> = std::env::args_os().map(|arg| arg.to_string_lossy().into_owned()).collect();
    let [_, dialect, file] = &args[..] else {
        eprintln!("usage: run_lua DIALECT FILE");
        return ExitCode::from(2);
    };
    match run(dialect, file) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("{error}");
            ExitCode::FAILURE
        }
    }
}
