//! What only Luau has.

use crate::{check, lua, lua_with, show};
use primop::Registry;
use primop_host_tests::rules;
use primop_lua::mlua::{self, Lua, VmState};
use primop_lua::{Install, to_lua};

#[test]
fn an_install_works_before_and_after_sandboxing() {
    for is_sandboxed_first in [false, true] {
        let lua = Lua::new();
        lua.sandbox(is_sandboxed_first).unwrap();
        let install = |registry: Registry| Install::new(&registry).into_lua(&lua).unwrap();
        install(rules::registry());
        install(crate::modules::registry());
        let account = to_lua(&lua, &primop_host_tests::Account(5).into()).unwrap();
        lua.globals().set("account", account).unwrap();
        primop_lua::with_context(&lua, |it| it.insert(primop_host_tests::Count(0))).unwrap();
        lua.sandbox(true).unwrap();
        check(
            &lua,
            &[
                (
                    "{type(1), typeof(account), string.shout(string.rep('a', 2))}",
                    r#"["number", "Account", "AA"]"#,
                ),
                ("wrapped(function(v) return v + v end)(Vec2(1, 2))", "Vec2(2.0, 4.0)"),
                // The loader must not read these once for all.
                ("{Pane.clicks, Pane.clicks}", "[1, 2]"),
                ("account:pay(Account.open(), 2) return account.balance", "3"),
            ],
        );
    }
}

#[test]
fn a_frozen_table_is_not_changed() {
    let lua = lua();
    for change in ["enqueue(t, 2)", "dequeue(t)", "update(t, same)", "tally(t, 'a')"] {
        let message = show(&lua, &format!("t = table.freeze({{1}}) {change}"));
        assert!(message.contains("readonly"), "{change}: {message}");
        check(&lua, &[("t", "[1]")]);
    }
}

#[test]
fn buffers_are_bytes_and_vectors_pass_along() {
    check(
        &lua(),
        &[
            ("reversed_bytes(buffer.fromstring('ab'))", r#""ba""#),
            ("same(vector.create(1, 2, 3)).y", "2"),
            ("half(vector.create(1, 2, 3))", "half: argument 1 (x) must be float, not vector"),
        ],
    );
}

#[test]
fn an_interrupt_stops_a_callback() {
    let lua = lua_with(rules::LIBRARY);
    let left = std::sync::atomic::AtomicIsize::new(1000);
    lua.set_interrupt(move |_| match left.fetch_sub(1, std::sync::atomic::Ordering::Relaxed) {
        1.. => Ok(VmState::Continue),
        _ => Err(mlua::Error::runtime("out of time")),
    });
    assert!(
        show(&lua, "invoke(wrapped(function() while true do end end))").contains("out of time")
    );
}

#[test]
fn resetting_every_coroutine_harms_no_call() {
    use mlua::thread::{ThreadEvent, ThreadTriggers};
    let (lua, seen) = (Lua::new(), std::sync::Arc::new(std::sync::Mutex::new(Vec::new())));
    let tracker = seen.clone();
    lua.set_thread_event_callback(ThreadTriggers::ON_CREATE, move |_, event| {
        if let ThreadEvent::Create(thread) = event {
            tracker.lock().unwrap().push(thread);
        }
        Ok(())
    });
    primop_lua::install(&lua, &rules::registry()).unwrap();
    let reset = move |lua: &Lua, ()| {
        let nothing = lua.create_function(|_, ()| Ok(()))?;
        seen.lock().unwrap().iter().for_each(|thread| _ = thread.reset(nothing.clone()));
        lua.gc_collect()
    };
    lua.globals().set("reset", lua.create_function(reset).unwrap()).unwrap();
    let source = "local t = {('a'):rep(200), {1}}
        coroutine.wrap(update)(t, function(item) reset() return copied(item) end)
        return {#t[1], t[2]}";
    check(&lua, &[(source, "[200, [1]]"), (source, "[200, [1]]")]);
}

#[test]
fn what_a_builtin_loads_stays_in_its_callers_sandbox() {
    let lua = crate::reentry::lua_that_knows_itself();
    lua.sandbox(true).unwrap();
    let source = "secret = 1 return run_source('secret == 1')";
    let load = lua.create_function(move |lua, ()| lua.load(source).into_function()).unwrap();
    let script = lua.load("return (...)()()").into_function().unwrap();
    let thread = lua.create_thread(script).unwrap();
    thread.sandbox().unwrap();
    assert!(thread.resume::<bool>(load).unwrap());
    check(&lua, &[("secret", "nil")]);
}

/// Gathers the C functions on the stack whenever a builtin fails or calls back, and calls each with
/// all pairs of some values. `debug.info` is open to sandboxed scripts.
const MEDDLE: &str = "
    local found = {}
    local function gather()
        for level = 1, 12 do
            local f = debug.info(level, 'f')
            if f and debug.info(f, 's') == '[C]' and debug.info(f, 'n') == '' then found[f] = true end
        end
        return 'text'
    end
    for _, call in ... do xpcall(call, gather, gather) end
    local values = {1, -1, 'x', true, {}, {2}, null, print, Vec2(1, 2), newproxy(), function() return true end}
    local count = 0
    for f in found do
        count += 1
        pcall(f)
        for _, a in values do for _, b in values do pcall(f, a, b) pcall(f, a, b, a) end end
    end
    return count";

#[test]
fn scripts_can_call_every_function_that_they_find() {
    let lua = lua_with(rules::LIBRARY);
    lua.globals().set("null", mlua::Value::NULL).unwrap();
    let calls = "{
        function(gather) succeeds(function() error(setmetatable({}, {__tostring = gather})) end) end,
        function() Vec2(1, 2).x = 'a' end,
        function() Vec2.unit = 1 end,
        function() return getmetatable(Vec2).__index() end,
        function() return Vec2(1, 2) + 'a' end,
    }";
    let calls: mlua::Table = lua.load(calls).eval().unwrap();
    assert!(lua.load(MEDDLE).call::<u32>(calls).unwrap() >= 5);
    check(&lua, &[("{twice(same, 1), Vec2(2, 1).x}", "[1, 2]")]);
}

#[cfg(feature = "async")]
#[tokio::test(start_paused = true)]
async fn no_script_can_choose_what_an_async_builtin_gives_to_another() {
    let lua = crate::tasks::lua();
    lua.globals().set("null", mlua::Value::NULL).unwrap();
    let calls = "{function() after() end, function() refuse(1) end, function(gather) within(9, gather) end}";
    let calls: mlua::Table = lua.load(calls).eval().unwrap();
    let waiting = lua.load("return after(50, 'mine')").eval_async::<String>();
    let (waited, found) = tokio::join!(waiting, lua.load(MEDDLE).call_async::<u32>(calls));
    assert!(found.unwrap() >= 1);
    assert_eq!(waited.unwrap(), "mine");
    assert_eq!(lua.load("return after(1, 'later')").eval_async::<String>().await.unwrap(), "later");
}
