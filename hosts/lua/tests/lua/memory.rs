//! The collector, finalizers and a lack of memory.

use crate::{check, define_on_collect, is_luau, lua, lua_with, show};
use primop::{Library, Object, Value, builtins, library};
use primop_lua::{Install, to_lua};
use std::sync::Arc;

#[derive(Object)]
struct Token(#[allow(dead_code)] Arc<()>);

#[derive(Object)]
struct Bomb;

impl Drop for Bomb {
    fn drop(&mut self) {
        panic!("as this test expects");
    }
}

#[derive(Default)]
struct Witness(Arc<()>);

#[builtins]
mod lib {
    use super::{Bomb, Token, Witness};
    use primop::{Callable, ListView, MapView, Result, Value, ValueView};
    use std::sync::Arc;

    #[builtin]
    fn bomb() -> Bomb {
        Bomb
    }

    #[builtin]
    fn words(count: usize) -> Vec<String> {
        (0..count).map(|index| format!("word number {index}")).collect()
    }

    /// Does everything that needs Lua's memory, while it owns something to drop.
    #[builtin]
    fn churn(
        #[state] witness: &Witness,
        list: ListView<'_>,
        map: MapView<'_>,
        f: Callable<'_>,
    ) -> Result<(Value, Value, Token)> {
        let token = Token(Arc::clone(&witness.0));
        for word in words(20) {
            list.insert(0, &*word)?;
            map.insert(&*word, Token(Arc::clone(&witness.0)))?;
        }
        list.remove(0)?;
        f.call::<ValueView>(words(30))?;
        Ok((map.as_value().to_value()?, f.as_value().to_value()?, token))
    }

    #[builtin]
    fn call_often(times: i64, f: Callable<'_>) -> Result<()> {
        (0..times).try_for_each(|time| f.call::<ValueView>((time,)).map(drop))
    }

    #[builtin]
    fn witnesses(#[state] witness: &Witness) -> usize {
        Arc::strong_count(&witness.0) - 1
    }
}

#[test]
fn objects_are_dropped_when_collected_and_when_lua_closes() {
    let (lua, witness) = (lua(), Arc::new(()));
    for name in ["collected", "kept"] {
        let token = to_lua(&lua, &Value::from(Token(Arc::clone(&witness)))).unwrap();
        lua.globals().set(name, token).unwrap();
    }
    let source = "local many = {} for i = 1, 50 do many[i] = collected end
        update(many, same) collected = nil";
    lua.load(source).exec().unwrap();
    lua.gc_collect().unwrap();
    assert_eq!(Arc::strong_count(&witness), 2);
    drop(lua);
    assert_eq!(Arc::strong_count(&witness), 1);
}

#[test]
fn a_destructors_panic_stays_out_of_lua() {
    check(&lua_with(library![mod lib]), &[("bomb() collectgarbage() kept = bomb() return 1", "1")]);
}

#[test]
fn a_finalizer_can_call_builtins_while_one_makes_its_result() {
    if is_luau() {
        return println!("skipped: Luau has no finalizers");
    }
    let lua = lua_with(library![mod lib]);
    define_on_collect(&lua);
    let source = "local during, is_running = 0, false
        local function finalize() bump() if is_running then during = during + 1 end end
        for _ = 1, 100 do
            on_collect(finalize)
            is_running = true
            words(200)
            is_running = false
        end
        collectgarbage() collectgarbage()
        on_collect(function() greet('at the close') end)
        return {bump(), during > 0}";
    check(&lua, &[(source, "[101, true]")]);
}

#[test]
fn a_finalized_object_is_refused() {
    if is_luau() {
        return println!("skipped: Luau has no finalizers");
    }
    let lua = lua();
    define_on_collect(&lua);
    let source = "(function() local v = Vec2(1, 2) on_collect(function() revived = v end) end)()
        collectgarbage() collectgarbage()";
    lua.load(source).exec().unwrap();
    check(
        &lua,
        &[
            ("revived.x", "Vec2.x: argument 1 (self) must be Vec2, not finalized object"),
            ("tostring(revived)", r#""<finalized object>""#),
        ],
    );
}

#[test]
fn running_out_of_memory_at_any_point_skips_no_destructor() {
    let (mut failures, mut spare) = (0, 0);
    loop {
        let lua = lua_with(library![mod lib]);
        let run =
            lua.load("return (pcall(churn, {}, {}, function() end))").into_function().unwrap();
        lua.gc_collect().unwrap();
        lua.set_memory_limit(lua.used_memory() + spare).unwrap();
        let has_finished = run.call(()).unwrap_or(false);
        lua.set_memory_limit(0).unwrap();
        lua.gc_collect().unwrap();
        assert_eq!(show(&lua, "{witnesses(), #words(2)}"), "[0, 2]", "with {spare} bytes spare");
        if has_finished {
            break;
        }
        (failures, spare) = (failures + 1, spare + 64);
    }
    assert!(failures > 30, "only {failures} runs ran out of memory");
}

const BOTH: Library = Library::join(&[library![mod lib], primop_host_tests::rules::LIBRARY]);

#[test]
fn what_builtins_have_let_go_is_collected() {
    let lua = lua_with(BOTH);
    let scripts = [
        "for i = 1, 100 do local big = ('x'):rep(1e5) .. i on(function() return big end) end
        clear_handlers()",
        "words(30000)",
        "local t = {} for i = 1, 30000 do t[i] = {} end copied(t)",
        "succeeds(function() error(('x'):rep(2e6)) end)",
        "pcall(invoke, error, {('x'):rep(2e6)})",
    ];
    let used = || {
        (0..8).for_each(|_| lua.gc_collect().unwrap());
        lua.used_memory()
    };
    let before = used();
    for script in scripts {
        lua.load(script).exec().unwrap();
        let kept = used().saturating_sub(before);
        assert!(kept < 200_000, "{kept} bytes stay after {script}");
    }
}

#[test]
fn a_builtin_lets_go_of_values_as_it_goes() {
    let lua = lua_with(library![mod lib]);
    lua.set_memory_limit(lua.used_memory() + (1 << 20)).unwrap();
    let source = "call_often(50, function(i) collectgarbage() return ('x'):rep(1e5) .. i end)";
    check(&lua, &[(source, "nil")]);
}

#[test]
fn more_functions_can_be_kept_than_mlua_has_handles() {
    let lua = lua_with(primop_host_tests::rules::LIBRARY);
    let source = "local count, last
        for i = 1, 9000 do last = function() return i end count = on(last) end
        return {count, copied(last) == last, wrapped(last)(), off(last)}";
    check(&lua, &[(source, "[9000, true, 9000, 8999]")]);
}

#[test]
fn an_install_that_nothing_reaches_is_collected() {
    let (lua, registry) = (lua(), primop_host_tests::registry());
    let used_after = |installs| {
        for _ in 0..installs {
            Install::new(&registry).into_table(&lua, &lua.create_table().unwrap()).unwrap();
            lua.gc_collect().unwrap();
        }
        lua.gc_collect().unwrap();
        lua.used_memory()
    };
    let before = used_after(3);
    assert!(used_after(30) < before + 10_000);
}
