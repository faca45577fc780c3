//! A coroutine's hook limits all that the coroutine runs, through any builtin.

use primop_lua::mlua::{self, HookTriggers, Lua, Thread};

/// A coroutine that runs `call` on a long loop, `spin`, and is stopped well before that could end.
pub(crate) fn limited(lua: &Lua, call: &str) -> Thread {
    let source = format!(
        "if jit then jit.off() end
        local function spin() for _ = 1, 1e6 do end return true end
        return {call}"
    );
    let thread = lua.create_thread(lua.load(source).into_function().unwrap()).unwrap();
    let stop = |_: &Lua, _: &mlua::debug::Debug<'_>| Err(mlua::Error::runtime("out of time"));
    thread.set_hook(HookTriggers::new().every_nth_instruction(10_000), stop).unwrap();
    thread
}

#[test]
fn a_hook_stops_whatever_a_builtin_calls() {
    let lua = crate::reentry::lua_that_knows_itself();
    for call in ["invoke(spin)", "wrapped(spin)()", "run_source('for _ = 1, 1e6 do end')"] {
        let error = limited(&lua, call).resume::<()>(()).unwrap_err();
        assert!(error.to_string().contains("out of time"), "{call}: {error}");
    }
}

#[cfg(feature = "async")]
#[tokio::test]
async fn a_hook_stops_an_awaited_callback() {
    let lua = crate::tasks::lua();
    let error = limited(&lua, "both(spin, spin)").into_async::<()>(()).unwrap().await.unwrap_err();
    assert!(error.to_string().contains("out of time"), "{error}");
}
