//! What an install changes in the engine itself.

use super::items::printer;
use super::rivals::Rivals;
use super::signatures::{Coverage, MAX_ARGS, is_variadic};
use crate::state::Installed;
use primop::Shared;
use primop::embed::Item;
use rhai::{Engine, FuncInfo, NativeCallContext, Position, locked_read};

/// With more global functions than this, the signatures that no valid call needs would be most of
/// what a new engine costs.
const MANY: usize = 128;

/// Decides how many signatures the global functions get, and whether calls that have none must be
/// caught as missing functions. That replaces the application's hook, so only a variadic may ask
/// for it.
pub(super) fn plan(globals: &[Item]) -> (Coverage, bool) {
    let functions = globals.iter().filter_map(Item::function);
    let variadics = functions.clone().filter(|callee| is_variadic(callee)).count();
    let has_wrong_counts = functions.count() <= MANY;
    let longest_exact = if variadics <= MANY { MAX_ARGS as u8 } else { 3 };
    (Coverage { has_wrong_counts, longest_exact }, variadics > 0)
}

/// Turns off the engine's printing where a builtin writes its own text.
pub(super) fn silence_printers(engine: &mut Engine, globals: &[Item]) {
    for item in globals.iter().filter(|item| matches!(printer(item), Some((_, true)))) {
        match item.name() {
            "print" => engine.on_print(|_| ()),
            _ => engine.on_debug(|_, _, _| ()),
        };
    }
}

/// Hands global builtins the calls that none of their signatures can match: long ones, and those
/// with a wrong count of arguments.
pub(super) fn catch_missing_functions(engine: &mut Engine, installed: &Shared<Installed>) {
    let installed = installed.clone();
    #[allow(deprecated, reason = "Rhai marks its less stable API so")]
    engine.on_missing_function(move |name, args, _, script| {
        let tables = locked_read(&installed.tables);
        let Some(binding) = tables.and_then(|tables| tables.globals.missing(name, args.len()))
        else {
            return Ok(None);
        };
        let (engine, global) = (script.engine(), script.global_runtime_state());
        let native =
            NativeCallContext::new_with_all_fields(engine, name, None, global, Position::NONE);
        // Rhai also comes here when a function was found and has failed.
        if has_function(&native, args.len()) {
            return Ok(None);
        }
        // And when a limit has stopped the call. Any other call meets that again.
        let probe = native.call_native_fn_raw("primop$probe", false, &mut []);
        if let Some(limit) = probe.err().filter(|error| error.is_system_exception()) {
            return Err(limit);
        }
        let result = binding.run(&native, args)?;
        engine.ensure_data_size_within_limits(&result).map(|()| Some(result))
    });
}

/// Whether the script has any function of the call's name that takes `count` arguments.
fn has_function(native: &NativeCallContext<'_>, count: usize) -> bool {
    let name = native.fn_name();
    let matches = |FuncInfo { metadata, namespace, .. }: FuncInfo<'_>| {
        let is_global = namespace.is_empty() || metadata.namespace.is_global_namespace();
        (is_global && metadata.num_params == count && metadata.name == name).then_some(())
    };
    Rivals::default().named(name).any(|signature| signature.len() == count)
        || !native.engine().collect_fn_metadata(Some(native), matches, false).is_empty()
}
