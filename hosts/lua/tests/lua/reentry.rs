//! Builtins that use mlua themselves, and code that runs where a script did not call it.

use crate::{check, is_luau, lua_with, show};
use primop::{Context, Function, Library, Object, builtins, library};
use primop_lua::mlua::{self, Lua, WeakLua};
use primop_lua::{from_lua, to_lua, with_context};
use std::sync::{Arc, Mutex};

#[builtins]
pub(crate) mod lib {
    use primop::{Callable, Error, ListView, Result, ValueView};
    use primop_lua::mlua::{self, WeakLua};

    /// Reads a view while mlua has a table of its own on the stack.
    #[builtin]
    fn publish(#[state] lua: &WeakLua, list: ListView<'_>) -> Result<()> {
        let lua = lua.upgrade();
        let table = lua.create_sequence_from(list.iter::<String>().flatten());
        table.and_then(|it| lua.globals().set("names", it)).map_err(Error::value)
    }

    /// Has a script call Rust, which moves `value` to the list and calls `f` on it.
    #[builtin]
    fn from_within<'a>(
        #[state] lua: &WeakLua,
        list: ListView<'a>,
        value: ValueView<'a>,
        f: Callable<'a>,
    ) -> Result<ValueView<'a>> {
        let (lua, mut result) = (lua.upgrade(), None);
        lua.scope(|scope| {
            let inner = scope.create_function_mut(|_, _: mlua::MultiValue| {
                result = Some(list.push(value.clone()).and_then(|()| f.call((value.clone(),))));
                Ok(())
            })?;
            lua.load("local inner = ... inner('some', {}, 'text')").call::<()>(inner)
        })
        .map_err(Error::value)?;
        result.unwrap_or_else(|| Err(Error::value("it was not called")))
    }

    #[builtin]
    fn run_source(#[state] lua: &WeakLua, source: &str) -> Result<bool> {
        lua.upgrade().load(source).eval().map_err(Error::value)
    }
}

pub(crate) fn lua_that_knows_itself() -> Lua {
    const BOTH: Library = Library::join(&[library![mod lib], primop_host_tests::rules::LIBRARY]);
    let lua = lua_with(BOTH);
    with_context(&lua, |context| context.insert::<WeakLua>(lua.weak())).unwrap();
    lua
}

#[test]
fn views_work_inside_mluas_calls() {
    let lua = lua_that_knows_itself();
    check(&lua, &[("publish({'a', 'b'}) return names", r#"["a", "b"]"#)]);
    for value in ["'short'", "('long'):rep(99)", "{1}", "print", "Account.open()"] {
        let source = format!(
            "local list, value = {{}}, {value}
            local back = from_within(list, value, function(it) return same({{it}})[1] end)
            return {{rawequal(list[1], value), rawequal(back, value)}}"
        );
        check(&lua, &[(&source, "[true, true]")]);
    }
}

#[test]
fn what_a_builtin_runs_stays_on_its_callers_coroutine() {
    let source = "return coroutine.wrap(function()
        me = coroutine.running()
        local function is_me() return coroutine.running() == me end
        return {invoke(is_me), wrapped(is_me)(), run_source('coroutine.running() == me')}
    end)()";
    check(&lua_that_knows_itself(), &[(source, "[true, true, true]")]);
}

/// Calls a kept function when it is dropped, and notes what came of that.
#[derive(Object)]
struct Farewell(Function, Arc<Mutex<Vec<String>>>);

impl Drop for Farewell {
    fn drop(&mut self) {
        let result = self.0.call(&mut Context::new(), &[]);
        self.1.lock().unwrap().push(result.map_or_else(|it| it.to_string(), |it| it.to_string()));
    }
}

#[test]
fn a_destructor_can_call_a_kept_function() {
    let (lua, heard) = (lua_that_knows_itself(), Arc::default());
    let source = "function() local t = {} for i = 1, 500 do t[i] = {} end return #copied(t) end";
    let function: Function =
        from_lua(&lua, &lua.load(source).eval().unwrap()).unwrap().to().unwrap();
    let farewell = || Farewell(function.clone(), Arc::clone(&heard));
    let globals = lua.globals();
    globals.set("ours", to_lua(&lua, &farewell().into()).unwrap()).unwrap();
    globals
        .set("mluas", mlua::Value::UserData(lua.create_any_userdata(farewell()).unwrap()))
        .unwrap();
    globals.set("last", to_lua(&lua, &farewell().into()).unwrap()).unwrap();
    assert_eq!(
        show(&lua, "invoke(function() ours, mluas = nil collectgarbage() return 1 end)"),
        "1"
    );
    drop(lua);
    let during = if is_luau() { "Luau cannot run while it collects garbage" } else { "500" };
    assert_eq!(*heard.lock().unwrap(), [during, during, "the Lua that this is from is closed"]);
}
