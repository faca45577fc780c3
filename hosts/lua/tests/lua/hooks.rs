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

#[test]
fn a_hook_stops_what_a_builtin_calls_from_a_coroutine_of_the_application() {
    let lua = crate::reentry::lua_that_knows_itself();
    lua.load("kept = wrapped(function() for _ = 1, 1e6 do end end)").exec().unwrap();
    let resume = |lua: &Lua, ()| limited(lua, "kept()").resume::<()>(());
    lua.globals().set("resume", lua.create_function(resume).unwrap()).unwrap();
    let error = lua.load("if jit then jit.off() end invoke(resume)").exec().unwrap_err();
    assert!(error.to_string().contains("out of time"), "{error}");
}

#[cfg(feature = "async")]
#[tokio::test]
async fn a_hook_follows_awaited_callbacks_to_any_depth() {
    let lua = crate::tasks::lua();
    for call in [
        "within(1000, function() return within(1000, spin) end)",
        "within(1000, function() give_way() return spin() end)",
        "within(1000, function() return invoke(spin) end)",
        "within(1000, function() return coroutine.wrap(spin)() end)",
    ] {
        let error = limited(&lua, call).into_async::<()>(()).unwrap().await.unwrap_err();
        assert!(error.to_string().contains("out of time"), "{call}: {error}");
    }
}

#[cfg(feature = "async")]
#[tokio::test]
async fn a_hook_ends_with_its_script() {
    let options = mlua::LuaOptions::new().thread_pool_size(4);
    let lua = Lua::new_with(mlua::StdLib::ALL_SAFE, options).unwrap();
    primop_lua::install(&lua, &crate::tasks::registry()).unwrap();
    limited(&lua, "within(1000, function() end)").into_async::<()>(()).unwrap().await.unwrap();
    for later in ["for _ = 1, 1e5 do end", "within(1000, function() for _ = 1, 1e5 do end end)"] {
        lua.load(later).exec_async().await.unwrap();
    }
}

#[cfg(feature = "async")]
#[tokio::test]
async fn a_hook_that_yields_lets_the_application_cancel_a_callback() {
    let lua = crate::tasks::lua();
    if !crate::has_integers(&lua) {
        return println!("skipped: mlua's hooks can yield only from Lua 5.3 on");
    }
    let source = "within(1000, function() for i = 1, 1e6 do turns = i end end)";
    let thread = lua.create_thread(lua.load(source).into_function().unwrap()).unwrap();
    let triggers = HookTriggers::new().every_nth_instruction(1000);
    thread.set_hook(triggers, |_, _| Ok(mlua::VmState::Yield)).unwrap();
    let mut script = Box::pin(thread.into_async::<()>(()).unwrap());
    let context = &mut std::task::Context::from_waker(std::task::Waker::noop());
    assert!((0..2).all(|_| script.as_mut().poll(context).is_pending()));
    assert!((1..2000).contains(&lua.globals().get::<i64>("turns").unwrap()));
}

#[cfg(feature = "async")]
#[tokio::test]
async fn the_global_hook_stays_on_a_coroutine_that_a_callback_made() {
    let lua = crate::tasks::lua();
    let stop = |_: &Lua, _: &mlua::debug::Debug<'_>| Err(mlua::Error::runtime("out of time"));
    lua.set_global_hook(HookTriggers::new().every_nth_instruction(10_000), stop).unwrap();
    let source = "if jit then jit.off() end
        within(1000, function() later = coroutine.wrap(function() for _ = 1, 1e6 do end end) end)
        later()";
    let error = lua.load(source).exec_async().await.unwrap_err();
    assert!(error.to_string().contains("out of time"), "{error}");
}
