//! The collector, finalizers and a lack of memory.

use crate::{check, define_on_collect, lua, lua_with, show};
use primop::{Object, Value, builtins, library};
use primop_lua::to_lua;
use std::rc::Rc;

#[derive(Object)]
struct Token(#[allow(dead_code)] Rc<()>);

#[derive(Object)]
struct Bomb;

impl Drop for Bomb {
    fn drop(&mut self) {
        panic!("as this test expects");
    }
}

#[derive(Default)]
struct Witness(Rc<()>);

#[builtins]
mod lib {
    use super::{Bomb, Token, Witness};
    use primop::{Callable, ListView, MapView, Result, Value, ValueView};
    use std::rc::Rc;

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
        let token = Token(Rc::clone(&witness.0));
        for word in words(20) {
            list.insert(0, &*word)?;
            map.insert(&*word, Token(Rc::clone(&witness.0)))?;
        }
        list.remove(0)?;
        f.call::<ValueView>(words(30))?;
        Ok((map.as_value().to_value()?, f.as_value().to_value()?, token))
    }

    #[builtin]
    fn witnesses(#[state] witness: &Witness) -> usize {
        Rc::strong_count(&witness.0) - 1
    }
}

#[test]
fn objects_are_dropped_when_collected_and_when_lua_closes() {
    let (lua, witness) = (lua(), Rc::new(()));
    for name in ["collected", "kept"] {
        let token = to_lua(&lua, &Value::from(Token(Rc::clone(&witness)))).unwrap();
        lua.globals().set(name, token).unwrap();
    }
    let source = "local many = {} for i = 1, 50 do many[i] = collected end
        update(many, same) collected = nil";
    lua.load(source).exec().unwrap();
    lua.gc_collect().unwrap();
    assert_eq!(Rc::strong_count(&witness), 2);
    drop(lua);
    assert_eq!(Rc::strong_count(&witness), 1);
}

#[test]
fn a_destructors_panic_stays_out_of_lua() {
    check(&lua_with(library![mod lib]), &[("bomb() collectgarbage() kept = bomb() return 1", "1")]);
}

#[test]
fn a_finalizer_can_call_builtins_while_one_makes_its_result() {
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
    assert!(failures > 50, "only {failures} runs ran out of memory");
}
