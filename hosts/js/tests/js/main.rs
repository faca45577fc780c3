//! The shared scenarios in JavaScript, and what is particular to it. QuickJS asserts that nothing
//! has leaked whenever a runtime is dropped, so every test checks that too.

mod collector;
mod copies;
mod generated;
mod isolation;
mod lifetimes;
mod memory;
mod modules;
mod names;
mod native;
mod objects;
mod scenarios;
#[cfg(feature = "async")]
mod tasks;
#[cfg(feature = "send")]
mod threads;
mod values;

use primop::{Library, Registry};
use rquickjs::function::Func;
use rquickjs::{CatchResultExt, Context, Ctx, Runtime};

fn registry(library: Library) -> Registry {
    Registry::builder().add(library).build().unwrap()
}

/// A context without builtins, in which `gc()` collects garbage.
fn bare() -> Context {
    let context = Context::full(&Runtime::new().unwrap()).unwrap();
    context.with(|ctx| ctx.globals().set("gc", Func::from(|ctx: Ctx<'_>| ctx.run_gc()))).unwrap();
    context
}

/// A context with the shared builtins and some more as globals.
fn context(library: Library) -> Context {
    let context = bare();
    context.with(|ctx| {
        primop_js::install(&ctx, &primop_host_tests::registry()).unwrap();
        primop_js::install(&ctx, &registry(library)).unwrap();
    });
    context
}

/// The script's result as a literal, or its error.
fn show(context: &Context, script: &str) -> String {
    context.with(|ctx| match ctx.eval(format!("{{ {script} }}")).catch(&ctx) {
        Ok(value) => primop_js::from_js(&ctx, &value).unwrap().to_string(),
        Err(error) => format!("error: {error}"),
    })
}

#[track_caller]
fn fails(context: &Context, script: &str, part: &str) {
    let shown = show(context, script);
    assert!(shown.starts_with("error: ") && shown.contains(part), "{shown}");
}

/// Checks that each expression is `true`.
#[track_caller]
fn holds(context: &Context, setup: &str, claims: &[&str]) {
    for claim in claims {
        assert_eq!(show(context, &format!("{setup}; {claim}")), "true", "{claim}");
    }
}
