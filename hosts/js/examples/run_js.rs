//! Runs a JavaScript file with one of the shipped dialects as globals, and prints its result.

use primop::Registry;
use primop_js::Install;
use rquickjs::context::EvalOptions;
use rquickjs::{CatchResultExt, Coerced, Context, Ctx, Runtime};
use std::error::Error;
use std::process::ExitCode;

fn eval(ctx: &Ctx<'_>, script: String) -> Result<String, String> {
    let mut options = EvalOptions::default();
    options.strict = false;
    let result = ctx.eval_with_options::<rquickjs::Value<'_>, _>(script, options);
    let result = result.catch(ctx).map_err(|error| error.to_string())?;
    match primop_js::from_js(ctx, &result) {
        Ok(value) => Ok(value.to_string()),
        Err(error) => result.get().map(|Coerced(text)| text).map_err(|_| error.to_string()),
    }
}

fn run(dialect: &str, file: &str) -> Result<String, Box<dyn Error>> {
    let registry = Registry::builder().add(primop_dialects::LIBRARY).build()?;
    let script = std::fs::read_to_string(file).map_err(|error| format!("{file}: {error}"))?;
    let runtime = Runtime::new()?;
    runtime.set_memory_limit(1 << 30);
    Context::full(&runtime)?.with(|ctx| {
        Install::new(&registry).dialect(dialect).into_js(&ctx)?;
        Ok(eval(&ctx, script)?)
    })
}

fn main() -> ExitCode {
    let args: Vec<_> = std::env::args_os().map(|arg| arg.to_string_lossy().into_owned()).collect();
    let [_, dialect, file] = &args[..] else {
        eprintln!("usage: run_js DIALECT FILE");
        return ExitCode::from(2);
    };
    match run(dialect, file) {
        Ok(result) => {
            println!("{result}");
            ExitCode::SUCCESS
        }
        Err(error) => {
            eprintln!("{}", error.to_string().trim_end());
            ExitCode::FAILURE
        }
    }
}
