//! What Lua adds to the shared random scripts: coroutines, finalizers, metamethods, mlua's own
//! calls, and a shortage of memory.

use crate::scenarios::{LuaVm, source};
use crate::{define_on_collect, is_luau};
use primop::{Callable, Error, ListView, Registry, Result, ValueView, builtin, library};
use primop_host_tests::generated::{self, Language, Random};
use primop_host_tests::{Step, Vm};
use primop_lua::mlua::{self, WeakLua};

/// Uses its views while mlua has calls of its own on the stack.
#[builtin(dialect = "generated")]
fn inside_mlua<'a>(
    #[state] lua: &WeakLua,
    list: ListView<'a>,
    f: Callable<'a>,
    value: ValueView<'a>,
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

const PRELUDE: &str = "
    local function resumed(thread, ...)
        local ok, result = coroutine.resume(thread, ...)
        if not ok then error(result, 0) end
        return result
    end
    local function many(x) local t = {} for i = 1, 24 do t[i] = {x} end return t end

    function in_coroutine(f, x) return resumed(coroutine.create(function() return f(x) end)) end
    function after_yield(f, x)
        local give = function() coroutine.yield(wrapped(function() return x end)) end
        return f(resumed(coroutine.create(give))(1))
    end
    function in_metamethod(f, x) return setmetatable({}, {__index = function() return f(x) end}).k end
    function as_callable(f, x)
        return invoke(setmetatable({}, {__call = function(_, it) return f(it) end}), x)
    end
    function thrown(f, x)
        local value = {f(x)}
        return select(2, pcall(invoke, function() error(value, 0) end))[1]
    end
    function beside_finalizer(f, x)
        on_collect(function() pcall(copied, many(x)) end)
        return f(x)
    end
    function from_mlua(f, x) return inside_mlua({}, f, x) end

    function in_finalizer(f, x) on_collect(function() pcall(f, x) end) end
    function collected(f, x) return invoke(function() collectgarbage() return f(x) end) end
    function abandoned(f, x)
        local thread = coroutine.create(function() coroutine.yield(f(x)) end)
        resumed(thread)
        return thread
    end
    function yielding(f, x)
        local body = function() invoke(function() coroutine.yield(f(x)) end) end
        return select(2, coroutine.resume(coroutine.create(body)))
    end
    function cyclic(f, x) local ring = {f(x)} ring.ring = ring return ring end
    function holey(f, x) return {x, nil, f(x), [2.5] = x, [true] = f} end
    function crowded(f, x) return many(f(x)) end";

impl Language for LuaVm {
    const DETOURS: &[&str] = &[
        "in_coroutine",
        "after_yield",
        "in_metamethod",
        "as_callable",
        "thrown",
        "beside_finalizer",
        "from_mlua",
    ];
    const TRICKS: &[&str] = &[
        "in_coroutine",
        "from_mlua",
        "in_finalizer",
        "collected",
        "abandoned",
        "yielding",
        "cyclic",
        "holey",
        "crowded",
    ];

    fn prepare(&mut self, random: &mut Random) {
        self.install(&Registry::builder().add(library![inside_mlua]).build().unwrap(), None);
        let lua = &self.0;
        primop_lua::with_context(lua, |context| context.insert::<WeakLua>(lua.weak())).unwrap();
        define_on_collect(lua);
        if is_luau() {
            lua.load("function on_collect() end").exec().unwrap();
        }
        lua.load(PRELUDE).exec().unwrap();
        // Under a memory limit, every step that allocates takes another way.
        lua.set_memory_limit(random.below(2) << 30).unwrap();
    }

    fn run_strained(&self, steps: &[Step], random: &mut Random) -> Result<String, String> {
        let lua = &self.0;
        // Short of memory, LuaJIT crashes on these scripts even with no builtins installed.
        if lua.globals().contains_key("jit").unwrap() {
            return self.run(steps);
        }
        let script = lua.load(source(steps)).into_function().unwrap();
        self.collect();
        let usual = lua.set_memory_limit(lua.used_memory() + random.below(6000)).unwrap();
        let result = script.call(());
        lua.set_memory_limit(usual).unwrap();
        result.map_err(|error| error.to_string())
    }

    fn source(steps: &[Step]) -> String {
        source(steps)
    }
}

#[test]
fn random_scripts_agree_with_a_model_and_free_everything() {
    generated::run_all::<LuaVm>();
}
