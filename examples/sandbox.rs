//! Run untrusted scripts: drop the builtins that touch files, and capture what the rest print.

use primop::{Context, Effects, Output, Registry, Result, builtin};

/// Reads a text file.
#[builtin(effects(io))]
fn read(path: &str) -> std::io::Result<String> {
    std::fs::read_to_string(path)
}

/// Prints some text.
#[builtin(effects(output))]
fn print(#[state] output: &mut Output, text: &str) -> Result<()> {
    output.write_out(text)
}

fn main() -> Result<()> {
    let sandbox = Registry::collect()?.without_effects(Effects::IO);
    let mut context = Context::new().with(Output::captured());

    sandbox.lookup("default", "print")?.call(&mut context, &["hello".into()])?;
    let printed = context.get_mut::<Output>().map(Output::take_out).unwrap_or_default();
    println!("the script printed {printed:?}");
    assert_eq!(printed, "hello");

    println!("{}", sandbox.lookup("default", "read").expect_err("the sandbox has no files"));
    Ok(())
}
