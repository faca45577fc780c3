//! What an install changes in the engine itself.

use crate::items::Items;
use crate::register::{Manner, register};
use crate::signatures::{self, MOST_ARGS};
use crate::target::Target;
use primop::Type;
use primop::embed::Item;
use rhai::{Engine, NativeCallContext, Position};

/// `print` and `debug` are keywords, yet Rhai resolves them to global functions, and prints what
/// those return. A builtin that returns no text has written its own, so the engine's printing is
/// turned off. A mere member of that name leaves them alone.
pub(crate) fn replace_printer(engine: &mut Engine, items: &mut Items<'_>, item: &Item) {
    let (name @ ("print" | "debug"), Some(callee), false) =
        (item.name(), item.function(), item.is_member())
    else {
        return;
    };
    let returns_text = callee.entries().iter().all(|it| it.signature().returns() == Type::Str);
    let mut signatures = items.rivals.outrank(name, callee);
    if !returns_text {
        signatures.extend(items.rivals.all(name).iter().cloned());
        match name {
            "print" => engine.on_print(|_| ()),
            _ => engine.on_debug(|_, _, _| ()),
        };
    }
    signatures.retain(|signature| signature.len() <= MOST_ARGS);
    let (state, target) = (items.state.clone(), Target::new(callee));
    if signatures::is_variadic(callee) {
        items.tables.variadics.insert(name.to_owned(), target.clone());
    }
    register(items.globals, name, signatures, Manner::MEMBER, move |native, args| {
        target.run(&state, native, args).map(|text| if returns_text { text } else { "".into() })
    });
}

/// No signature matches a long call of mixed types, so those arrive as missing functions.
pub(crate) fn catch_long_calls(engine: &mut Engine, items: &Items<'_>) {
    if items.tables.variadics.is_empty() {
        return;
    }
    let (state, variadics) = (items.state.clone(), items.tables.variadics.clone());
    #[allow(deprecated, reason = "Rhai marks its less stable API so")]
    engine.on_missing_function(move |name, args, _, script| {
        let Some(target) = variadics.get(name).filter(|_| args.len() > MOST_ARGS) else {
            return Ok(None);
        };
        let (engine, global) = (script.engine(), script.global_runtime_state());
        let native =
            NativeCallContext::new_with_all_fields(engine, name, None, global, Position::NONE);
        // Rhai also comes here when a limit has stopped the call. Any other call meets it again.
        let probe = native.call_native_fn_raw("primop$probe", false, &mut []);
        if let Some(limit) = probe.err().filter(|error| error.is_system_exception()) {
            return Err(limit);
        }
        let result = target.run(&state, &native, args)?;
        engine.ensure_data_size_within_limits(&result).map(|()| Some(result))
    });
}
