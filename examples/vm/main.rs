//! A small bytecode VM with its own values, lists and closures, and primop's builtins.
//!
//! The derive on `Val` in `machine.rs` is all the glue. `compile.rs` checks calls and folds the pure
//! ones before they run.

mod builtins;
mod compile;
mod machine;
mod syntax;

use compile::Compiler;
use machine::Machine;
use primop::{Context, Registry, Result};

fn run(registry: &Registry, source: &str) -> Result<String> {
    let code = Compiler::new(registry).compile(&syntax::parse(source)?)?;
    let result = Machine::default().run(&mut Context::new(), &code, Vec::new())?;
    Ok(format!("{result} (instructions: {})", code.len()))
}

fn main() -> Result<()> {
    let registry = Registry::collect()?;
    let scripts = [
        // Pure calls on constants are folded.
        ("(add (mul 6 7) (len 'abc))", "45 (instructions: 1)"),
        // A builtin calls a closure back, and the closure calls a builtin.
        ("(let k 10 (map (list 1 2 3) (fn x (mul x k))))", "[10, 20, 30] (instructions: 9)"),
        // A builtin changes a list in place.
        ("(let xs (list 1 2 3) (do (reverse xs) xs))", "[3, 2, 1] (instructions: 10)"),
        // Wrong calls are reported when the script is compiled, although these would never run.
        ("(fn x (len (add 1 2)))", "len: argument 1 (text) must be str, not int"),
        ("(fn x (revrse x))", "dialect `default` has no builtin `revrse`; did you mean `reverse`?"),
    ];
    for (source, expected) in scripts {
        let outcome = run(&registry, source).unwrap_or_else(|error| error.to_string());
        println!("{source}\n    {outcome}");
        assert_eq!(outcome, expected);
    }
    Ok(())
}
