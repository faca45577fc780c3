//! A Lua loop that calls a builtin, beside the same function bound by mlua and written as C.

use crate::calls::wrapi;
use crate::harness::{Row, Side};
use mlua::{Function, Lua, UserData, UserDataMethods, UserDataRef, ffi};
use primop::{ListView, Object, Registry, builtin, builtins, library};
use std::ffi::c_int;

#[builtin(dialect = "lua")]
fn lerp(from: f64, to: f64, weight: f64) -> f64 {
    from + (to - from) * weight
}

/// Not a plain function of numbers, as it has a narrow type and can fail.
#[builtin(dialect = "lua")]
fn repeated(value: i64, times: u32) -> Result<i64, &'static str> {
    value.checked_mul(times.into()).ok_or("overflow")
}

#[builtin(dialect = "lua")]
fn trim(text: &str) -> &str {
    text.trim()
}

#[builtin(dialect = "lua")]
fn first(list: ListView<'_>) -> primop::Result<i64> {
    list.get(0)
}

#[derive(Object)]
#[primop(contents)]
struct Point(f64, f64);

#[builtins(dialect = "lua")]
impl Point {
    #[builtin]
    fn dot(&self, other: &Self) -> f64 {
        self.0 * other.0 + self.1 * other.1
    }
}

impl UserData for Point {
    fn add_methods<M: UserDataMethods<Self>>(methods: &mut M) {
        methods.add_method("dot", |_, this, other: UserDataRef<Self>| Ok(this.dot(&other)));
    }
}

// As a C library would write them. They take "1" for 1 and ignore extra arguments, so they check
// less than a builtin does.
unsafe extern "C-unwind" fn raw_wrapi(state: *mut ffi::lua_State) -> c_int {
    unsafe {
        let arg = |index| ffi::luaL_checkinteger(state, index);
        ffi::lua_pushinteger(state, wrapi(arg(1), arg(2), arg(3)));
    }
    1
}

unsafe extern "C-unwind" fn raw_lerp(state: *mut ffi::lua_State) -> c_int {
    unsafe {
        let arg = |index| ffi::luaL_checknumber(state, index);
        ffi::lua_pushnumber(state, lerp(arg(1), arg(2), arg(3)));
    }
    1
}

unsafe extern "C-unwind" fn raw_repeated(state: *mut ffi::lua_State) -> c_int {
    unsafe {
        let arg = |index| ffi::luaL_checkinteger(state, index);
        let (value, times) = (arg(1), arg(2).try_into());
        match times.ok().and_then(|times| repeated(value, times).ok()) {
            Some(result) => ffi::lua_pushinteger(state, result),
            None => return ffi::luaL_error(state, c"out of range".as_ptr()),
        }
    }
    1
}

fn by_primop(lua: &Lua) -> mlua::Result<()> {
    let library = library![crate::calls::wrapi, lerp, repeated, trim, first, impl Point];
    let registry = Registry::builder().add(library).build().unwrap();
    primop_lua::install(lua, &registry).map_err(mlua::Error::external)
}

fn by_mlua(lua: &Lua) -> mlua::Result<()> {
    let globals = lua.globals();
    globals.set("wrapi", lua.create_function(|_, (a, b, c)| Ok(wrapi(a, b, c)))?)?;
    globals.set("lerp", lua.create_function(|_, (a, b, c)| Ok(lerp(a, b, c)))?)?;
    let repeated = |_: &Lua, (a, b)| repeated(a, b).map_err(mlua::Error::runtime);
    globals.set("repeated", lua.create_function(repeated)?)?;
    let trim = |lua: &Lua, text: mlua::BorrowedStr| lua.create_string(trim(&text));
    globals.set("trim", lua.create_function(trim)?)?;
    globals.set("Point", lua.create_function(|_, (x, y)| Ok(Point(x, y)))?)
}

fn by_hand(lua: &Lua) -> mlua::Result<()> {
    lua.globals().set("wrapi", unsafe { lua.create_c_function(raw_wrapi) }?)?;
    lua.globals().set("repeated", unsafe { lua.create_c_function(raw_repeated) }?)?;
    lua.globals().set("lerp", unsafe { lua.create_c_function(raw_lerp) }?)
}

/// Some locals, a call that uses them, and its result.
type Script = [&'static str; 3];

const INTS: Script = ["f = wrapi", "f(-6, -5, -1)", "-2"];
const FLOATS: Script = ["f = lerp", "f(1.0, 3.0, 0.25)", "1.5"];
const FALLIBLE: Script = ["f = repeated", "f(7, 3)", "21"];
const STRING: Script = ["f = trim", "f('  some text ')", "'some text'"];
const METHOD: Script = ["p = Point(1.0, 2.0)", "p:dot(p)", "5.0"];
const TEN: Script = ["f, t = first, {} for i = 1, 10 do t[i] = i end", "f(t)", "1"];
const MILLION: Script = ["f, t = first, {} for i = 1, 1000000 do t[i] = i end", "f(t)", "1"];

fn side(bind: fn(&Lua) -> mlua::Result<()>, [locals, call, result]: Script) -> Side {
    let lua = Lua::new();
    bind(&lua).unwrap();
    let source = format!(
        "local {locals}
        assert({call} == {result})
        return function(count) for _ = 1, count do {call} end end"
    );
    let run: Function = lua.load(source).eval().unwrap();
    Box::new(move |count| {
        let _open = &lua;
        run.call(count).unwrap()
    })
}

pub fn rows() -> Vec<Row> {
    macro_rules! row {
        ($name:literal, $beside:expr, $target:literal, $ours:expr, $peer:expr, $theirs:expr) => {
            Row {
                name: concat!("Lua: ", $name),
                beside: $beside,
                target: $target,
                sides: || [side(by_primop, $ours), side($peer, $theirs)],
            }
        };
    }
    let (mlua, raw) = ("mlua's `create_function`", "a raw C function");
    vec![
        row!("three ints", mlua, 0.8, INTS, by_mlua, INTS),
        row!("three ints", raw, 1.2, INTS, by_hand, INTS),
        row!("three floats", mlua, 0.8, FLOATS, by_mlua, FLOATS),
        row!("three floats", raw, 1.2, FLOATS, by_hand, FLOATS),
        row!("two ints, fallible", mlua, 0.8, FALLIBLE, by_mlua, FALLIBLE),
        row!("two ints, fallible", raw, 1.2, FALLIBLE, by_hand, FALLIBLE),
        row!("a string in and out", mlua, 0.8, STRING, by_mlua, STRING),
        row!("a method", "mlua's `add_method`", 0.8, METHOD, by_mlua, METHOD),
        row!("a table of a million", "a table of ten", 1.05, MILLION, by_primop, TEN),
    ]
}
