//! Making a runtime and a context with many builtins.

use crate::driver::{CALLER, PEER};
use primop_bench_medium::{FLOATS, INTS, PROBE, TESTS, TEXTS, making_a_vm};
use primop_bench_shared::Row;
use rquickjs::function::Func;
use rquickjs::{Context, Ctx, Runtime};

fn bind(ctx: &Ctx<'_>) -> rquickjs::Result<()> {
    let globals = ctx.globals();
    for (name, f) in INTS {
        globals.set(name, Func::from(f))?;
    }
    for (name, f) in FLOATS {
        globals.set(name, Func::from(f))?;
    }
    for (name, f) in TEXTS {
        globals.set(name, Func::from(move |text: String, extra| f(&text, extra)))?;
    }
    for (name, f) in TESTS {
        globals.set(name, Func::from(f))?;
    }
    Ok(())
}

fn made(bind: impl FnOnce(Ctx<'_>)) -> Context {
    let context = Context::full(&Runtime::new().unwrap()).unwrap();
    context.with(bind);
    context
}

pub fn row() -> Row {
    making_a_vm(
        (CALLER, PEER),
        |registry| made(|ctx| primop_js::install(&ctx, registry).unwrap()),
        || made(|ctx| bind(&ctx).unwrap()),
        |context| context.with(|ctx| ctx.eval(PROBE).unwrap()),
    )
}
