//! Each language gets the builtins as the module `dungeon`, and borrows the world for one script.

use crate::{World, builtins};
use primop::Registry;
use primop_js::rquickjs::{self, CatchResultExt, Module};
use primop_lua::mlua::Lua;
use primop_rhai::rhai::Engine;
use std::error::Error;
use std::path::Path;

type Outcome = Result<(), Box<dyn Error>>;

/// Runs a script in the language that its extension names.
pub fn play(script: &Path, world: &mut World) -> Outcome {
    let run = match script.extension().and_then(|it| it.to_str()) {
        Some("lua") => lua,
        Some("rhai") => rhai,
        Some("js") => javascript,
        _ => return Err("a script's name ends in .lua, .rhai or .js".into()),
    };
    run(&builtins().build()?, &std::fs::read_to_string(script)?, world)
}

fn lua(registry: &Registry, source: &str, world: &mut World) -> Outcome {
    let lua = Lua::new();
    primop_lua::Install::new(registry).namespace("dungeon").into_modules(&lua)?;
    Ok(primop_lua::lend(&lua, world, || lua.load(source).set_name("=quest").exec())??)
}

fn rhai(registry: &Registry, source: &str, world: &mut World) -> Outcome {
    let mut engine = Engine::new();
    let modules =
        primop_rhai::Install::new(registry).namespace("dungeon").into_resolver(&mut engine)?;
    engine.set_module_resolver(modules);
    Ok(primop_rhai::lend(&engine, world, || engine.run(source))??)
}

fn javascript(registry: &Registry, source: &str, world: &mut World) -> Outcome {
    rquickjs::Context::full(&rquickjs::Runtime::new()?)?.with(|ctx| {
        primop_js::Install::new(registry).into_module(&ctx, "dungeon")?;
        let run = || Module::evaluate(ctx.clone(), "quest", source)?.finish::<()>();
        Ok(primop_js::lend(&ctx, world, run)?.catch(&ctx).map_err(|error| error.to_string())?)
    })
}
