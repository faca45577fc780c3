//! Random scripts that mix callbacks, coroutines, errors, collection, limits and kept functions.
//!
//! Each runs once on the builtins and once on a model of them in Lua, and must do the same. Then it
//! runs short of memory or depth, where it may fail but must free everything.
//! `PRIMOP_SCRIPTS` sets how many are tried.

use crate::reentry::lua_that_knows_itself;
use crate::{define_on_collect, is_luau, show};
use primop::Limits;
use primop_lua::mlua::Lua;
use primop_lua::with_context;

const MODEL: &str = "
    function invoke(f, ...) return (f(...)) end
    function same(value) return value end
    function copied(value)
        if type(value) ~= 'table' or getmetatable(value) then return value end
        local copy = {}
        for key, item in pairs(value) do copy[key] = copied(item) end
        return copy
    end
    function wrapped(f) return function(value) return copied((f(copied(value)))) end end
    function succeeds(f) return (pcall(f)) end
    function ensure(body, cleanup)
        local ok, first = pcall(body)
        local clean, second = pcall(cleanup)
        if not ok then error(first, 0) elseif not clean then error(second, 0) end
    end
    function update(list, f) for i = 1, #list do list[i] = f(list[i]) end end
    function from_within(list, value, f) list[#list + 1] = value return (f(value)) end
    local handlers, count = {}, 0
    function on(f) handlers[#handlers + 1] = f return #handlers end
    function clear_handlers() handlers = {} end
    function bump() count = count + 1 return count end
    function token() return setmetatable({}, {}) end
    function enqueue(list, item) list[#list + 1] = item end
    function dequeue(list) return table.remove(list, 1) end";

/// `note` writes a value to the log, with tokens, functions and coroutines numbered by identity.
const PRELUDE: &str = "
    log = {}
    local numbers, count = setmetatable({}, {__mode = 'k'}), 0
    local function text(value)
        if type(value) == 'table' and not getmetatable(value) then
            return '{' .. text(value[1]) .. ',' .. text(value.k) .. '#' .. #value .. '}'
        elseif value == nil or type(value) == 'string' or type(value) == 'number'
            or type(value) == 'boolean' then
            return tostring(value)
        end
        if not numbers[value] then count = count + 1 numbers[value] = count end
        return '@' .. numbers[value]
    end
    function note(value) log[#log + 1] = text(value) return value end
    function attempt(f, value)
        local ok, result = pcall(f, value)
        note(ok)
        return note(result)
    end
    function many(value) local t = {} for i = 1, 24 do t[i] = {value} end return t end";

/// In each, `$` stands for a further expression and `x` is the nearest parameter.
const FORMS: [&str; 22] = [
    "note($)",
    "invoke(function(x) return $ end, $)",
    "wrapped(function(x) return $ end)($)",
    "attempt(function(x) return $ end, $)",
    "attempt(function(x) error($, 0) end, $)",
    "(function(x) if bump() % 3 == 0 then error(x, 0) end return $ end)($)",
    "(function(x) ensure(function() note($) end, function() note($) end) return x end)($)",
    "succeeds(function() return $ end)",
    "select(2, coroutine.resume(coroutine.create(function(x) return note($) end), $))",
    "(function(x) return select(2, coroutine.resume(coroutine.create(function()
        coroutine.yield(wrapped(function() return x end)) end)))(1) end)($)",
    "(function(x) collectgarbage() return $ end)($)",
    "(function(x) on_collect(function() pcall(copied, many(x)) end) return x end)($)",
    "(function(x) note(on(function() return x end)) return $ end)($)",
    "(function(x) clear_handlers() return x end)($)",
    "copied({$, k = true})[1]",
    "copied({k = $}).k",
    "copied(many($))[24]",
    "same($)",
    "(function(t) update(t, function(x) return $ end) return t[2] end)({$, $})",
    "(function(t) enqueue(t, $) dequeue(t) return t end)({$})",
    "from_within({}, $, function(x) return $ end)",
    "({$})",
];

const LEAVES: [&str; 8] =
    ["x", "x", "bump()", "'text'", "('long'):rep(40)", "token()", "note", "false"];

struct Random(u64);

impl Random {
    fn below(&mut self, end: usize) -> usize {
        self.0 = self.0.wrapping_mul(0x5851_f42d_4c95_7f2d).wrapping_add(0x1405_7b7e_f767_814f);
        (self.0 >> 33) as usize % end
    }

    fn expression(&mut self, depth: usize) -> String {
        if depth == 0 || self.below(8) == 0 {
            return LEAVES[self.below(LEAVES.len())].to_owned();
        }
        let mut parts = FORMS[self.below(FORMS.len())].split('$');
        let first = parts.next().unwrap().to_owned();
        parts.fold(first, |text, part| format!("{text}({}){part}", self.expression(depth - 1)))
    }
}

fn prepare(lua: &Lua) {
    define_on_collect(lua);
    if is_luau() {
        lua.load("function on_collect() end").exec().unwrap();
    }
    lua.load(PRELUDE).exec().unwrap();
}

fn log_of(lua: &Lua, script: &str) -> String {
    prepare(lua);
    lua.load(script).exec().unwrap_or_else(|error| panic!("{error} in {script}"));
    lua.load("table.concat(log, ' ')").eval().unwrap()
}

#[test]
fn random_scripts_agree_with_a_model_and_free_everything() {
    let count = std::env::var("PRIMOP_SCRIPTS").map_or(40, |count| count.parse().unwrap());
    let (lua_of_limits, mut failures) = (lua_that_knows_itself(), 0);
    // Short of memory, LuaJIT crashes on these scripts even with no builtins installed.
    let limits_memory = show(&lua_of_limits, "jit == nil") == "true";
    for seed in 0..count {
        let mut random = Random(seed);
        let line = |_| format!("attempt(function(x) return {} end, 0)\n", random.expression(4));
        let script: String = (0..4).map(line).collect();
        let (model, lua) = (Lua::new(), lua_that_knows_itself());
        model.load(MODEL).exec().unwrap();
        lua.set_memory_limit((seed as usize % 2) << 30).unwrap();
        assert_eq!(log_of(&lua, &script), log_of(&model, &script), "seed {seed}: {script}");

        let lua = &lua_of_limits;
        prepare(lua);
        let run = lua.load(&script).into_function().unwrap();
        let limits = Limits::new()
            .with_max_call_depth(random.below(4))
            .with_max_items(20 + random.below(60));
        with_context(lua, |context| context.insert(limits)).unwrap();
        lua.gc_collect().unwrap();
        if limits_memory {
            lua.set_memory_limit(lua.used_memory() + random.below(12_000)).unwrap();
        }
        failures += usize::from(run.call::<()>(()).is_err());
        lua.set_memory_limit(0).unwrap();
        with_context(lua, |context| context.insert(Limits::new())).unwrap();
        lua.load("clear_handlers()").exec().unwrap();
        (0..6).for_each(|_| lua.gc_collect().unwrap());
        assert_eq!(show(lua, "{live_tokens(), twice(same, 1)}"), "[0, 1]", "seed {seed}: {script}");
    }
    assert!(failures > 0 || count < 40 || !limits_memory, "no script ran out of memory");
}
