//! Tables other than the globals, `require`, sandboxes, and a Lua that mlua does not own.
#![allow(unsafe_code)]

use crate::{check, is_luau, show};
use primop::{Context, ErrorKind, Object, Registry, builtins, library};
use primop_host_tests::{Count, rules};
use primop_lua::mlua::{Lua, ffi};
use primop_lua::{Install, lend, to_lua};
use std::ffi::{CStr, c_int};

#[derive(Object)]
struct Pane;

#[builtins]
impl Pane {
    #[builtin(getter)]
    fn r#type(&self) -> &str {
        "pane"
    }

    #[builtin]
    fn floor(&self) -> i64 {
        7
    }

    #[builtin(getter)]
    fn clicks(#[state] count: &mut Count) -> i64 {
        count.0 += 1;
        count.0
    }
}

#[builtins(owner = "string")]
mod text {
    #[builtin]
    fn shout(text: &str) -> String {
        text.to_uppercase()
    }
}

pub(crate) fn registry() -> Registry {
    Registry::builder().add(library![impl Pane, mod text]).build().unwrap()
}

#[test]
fn a_member_takes_nothing_away() {
    let lua = Lua::new();
    Install::new(&registry()).into_lua(&lua).unwrap();
    Install::new(&registry()).namespace("math").into_lua(&lua).unwrap();
    lua.globals().set("pane", to_lua(&lua, &Pane.into()).unwrap()).unwrap();
    check(
        &lua,
        &[
            ("{type(1), pane.type, math.type ~= type}", r#"["number", "pane", true]"#),
            ("{math.floor(1.5) == 1, floor(pane)}", "[true, 7]"),
            ("string.shout(string.rep('a', 2))", r#""AA""#),
        ],
    );
}

#[test]
fn an_environment_gets_its_own_namespaces() {
    let lua = Lua::new();
    let env = lua.load("setmetatable({}, {__index = _G})").eval().unwrap();
    Install::new(&registry()).into_table(&lua, &env).unwrap();
    let script = lua.load("string.shout(string.rep(type(1), 1))").set_environment(env);
    assert_eq!(script.eval::<String>().unwrap(), "NUMBER");
    check(&lua, &[("{string.shout == nil, Pane == nil}", "[true, true]")]);
}

#[test]
fn namespaces_nest_and_can_be_required() {
    let lua = Lua::new();
    Install::new(&registry()).namespace("app.ui").into_lua(&lua).unwrap();
    Install::new(&rules::registry()).namespace("app.core").into_lua(&lua).unwrap();
    check(&lua, &[("{app.ui.string.shout('a'), app.core.add(1, 2)}", r#"["A", 3]"#)]);

    let lua = Lua::new();
    let error = Install::new(&registry()).into_modules(&lua).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Registry);
    Install::new(&registry()).namespace("app.ui").into_modules(&lua).unwrap();
    Install::new(&rules::registry()).namespace("app.core").into_modules(&lua).unwrap();
    let require = |name: &str| match is_luau() {
        true => format!("require('@{}')", name.replace('.', "/")),
        false => format!("require('{name}')"),
    };
    let [app, core, text] = ["app", "app.core", "app.ui.string"].map(require);
    let source =
        format!("{{app == nil, {app}.core == {core}, {core}.add(1, 2), {text}.shout('a')}}");
    check(&lua, &[(&source, r#"[true, true, 3, "A"]"#)]);
}

#[test]
fn state_is_lent_for_one_run() {
    let (lua, mut count) = (Lua::new(), Count(5));
    Install::new(&rules::registry()).context(Context::new().with(Count(0))).into_lua(&lua).unwrap();
    let source = "later = coroutine.wrap(function() bump() coroutine.yield() return bump() end)
        later() return wrapped(bump)()";
    assert_eq!(lend(&lua, &mut count, || show(&lua, source)).unwrap(), "7");
    assert_eq!((show(&lua, "later()"), count.0), ("1".to_owned(), 7));
}

/// Runs a script in a Lua that was made through the C API, where `open()` installs the builtins.
fn run_as_host(script: &CStr) {
    unsafe extern "C-unwind" fn open(state: *mut ffi::lua_State) -> c_int {
        // SAFETY: Lua is calling.
        primop_lua::install(unsafe { Lua::get_or_init_from_ptr(state) }, &rules::registry())
            .unwrap();
        0
    }
    // SAFETY: the state is new, and closed last.
    unsafe {
        let state = ffi::luaL_newstate();
        ffi::luaL_openlibs(state);
        ffi::lua_pushcfunction(state, open);
        ffi::lua_setglobal(state, c"open".as_ptr());
        ffi::luaL_loadbuffer(state, script.as_ptr(), script.count_bytes(), c"=host".as_ptr());
        let has_failed = ffi::lua_pcall(state, 0, 0, 0) != 0;
        assert!(!has_failed, "{:?}", CStr::from_ptr(ffi::lua_tostring(state, -1)));
        ffi::lua_close(state);
    }
}

#[test]
fn a_module_outlives_the_coroutine_that_loaded_it() {
    if is_luau() {
        return println!("skipped: mlua needs its `module` feature for a Luau of another's");
    }
    for ending in ["", "coroutine.yield()", "error()"] {
        let script = format!(
            "coroutine.resume(coroutine.create(function() open() {ending} end))
            collectgarbage() collectgarbage()
            assert(wrapped(function(n) return copied({{n}})[1] end)(4) == 4)
            local thrown = {{}}
            assert(select(2, pcall(invoke, error, thrown)) == thrown)"
        );
        run_as_host(&std::ffi::CString::new(script).unwrap());
    }
}

#[test]
fn a_finalizer_can_outlast_a_module() {
    if is_luau() {
        return println!("skipped: Luau has no finalizers");
    }
    // It is for valgrind to see that nothing freed is used.
    run_as_host(
        c"local function at_close(f)
            if newproxy then
                local proxy = newproxy(true)
                getmetatable(proxy).__gc = f
                return proxy
            end
            return setmetatable({}, {__gc = f})
        end
        early = at_close(function()
            pcall(greet, 'a') pcall(late, 1) pcall(function() return v.x end) pcall(tostring, v)
        end)
        open()
        v = Vec2(1, 2)
        on(function() end)
        soon = at_close(function() late = wrapped(same) end)
        assert(greet('a') == 'hello, a')",
    );
}
