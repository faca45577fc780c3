//! Runs a Rhai script with one of the shipped dialects as globals, and prints its result.

use primop::Registry;
use primop_rhai::Install;
use std::error::Error;
use std::process::ExitCode;

fn run(dialect: &str, file: &str) -> Result<String, Box<dyn Error>> {
    let registry = Registry::builder().add(primop_dialects::LIBRARY).build()?;
    let script = std::fs::read_to_string(file).map_err(|error| format!("{file}: {error}"))?;
    let mut engine = rhai::Engine::new();
    Install::new(&registry).dialect(dialect).into_rhai(&mut engine)?;
    let result: rhai::Dynamic = engine.eval(script.trim_start_matches('\u{feff}'))?;
    let value = primop_rhai::from_rhai(&engine, result.clone());
    Ok(value.map_or_else(|_| result.to_string(), |value| value.to_string()))
}

fn main() -> ExitCode {
    let args: Vec<_> = std::env::args_os().map(|arg| arg.to_string_lossy().into_owned()).collect();
    let [_, dialect, file] = &args[..] else {
        eprintln!("usage: run_rhai DIALECT FILE");
        return ExitCode::from(2);
    };
    match run(dialect, file) {
        Ok(result) => {
            println!("{result}");
            ExitCode::SUCCESS
        }
        Err(error) => {
            eprintln!("{error}");
            ExitCode::FAILURE
        }
    }
}
