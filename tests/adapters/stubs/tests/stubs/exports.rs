//! An API that exports only what its author meant: a type that scripts call, and no bare members.

use crate::{REGISTRY, assert_has, export, try_run};
use primop::{Object, builtin, builtins};
use primop_js::rquickjs;
use primop_lua::mlua::Lua;
use primop_rhai::rhai::Engine;

#[derive(Object)]
#[primop(get)]
struct Lamp {
    watts: i64,
}

#[builtins(dialect = "lamps")]
impl Lamp {
    #[builtin(constructor, alias = "make")]
    fn with_watts(watts: i64) -> Self {
        Self { watts }
    }
    #[builtin(constructor)]
    fn named(name: &str) -> Self {
        Self { watts: name.len() as i64 }
    }
    #[builtin]
    fn dim(&self) -> i64 {
        self.watts / 2
    }
}

#[builtin(dialect = "lamps", name = "dim")]
fn dim_number(watts: i64) -> i64 {
    watts / 2
}

#[builtin(dialect = "lamps", method)]
fn shout(text: &str) -> String {
    text.to_uppercase()
}

const NAMES: [&str; 3] = ["Lamp", "dim", "shout"];

#[test]
fn in_lua() {
    let lua = Lua::new();
    let install = primop_lua::Install::new(&REGISTRY).dialect("lamps").namespace("l");
    install.without_bare_members().into_lua(&lua).unwrap();
    let sum = "l.Lamp(40):dim() + l.Lamp('abc').watts + l.Lamp.make(1).watts + l.dim(2)";
    assert_eq!(lua.load(sum).eval::<i64>().unwrap(), 25);
    let names = "local t = {} for k in pairs(l) do t[#t + 1] = k end table.sort(t) return t";
    assert_eq!(lua.load(names).eval::<Vec<String>>().unwrap(), NAMES);
    let error = lua.load("l.Lamp(true)").exec().unwrap_err().to_string();
    assert_has(&error, &["Lamp: no overload takes (bool)"]);
    assert!(lua.load("l.dim(l.Lamp(2))").exec().is_err());
}

#[test]
fn in_javascript() {
    rquickjs::Context::full(&rquickjs::Runtime::new().unwrap()).unwrap().with(|ctx| {
        let install = primop_js::Install::new(&REGISTRY).dialect("lamps").namespace("l");
        install.without_bare_members().into_js(&ctx).unwrap();
        let sum = "class Desk extends l.Lamp {}; new l.Lamp(40).dim() + l.Lamp('abc').watts + new Desk(2).watts";
        assert_eq!(ctx.eval::<i64, _>(sum).unwrap(), 25);
        assert!(ctx.eval::<bool, _>("l.Lamp(1) instanceof l.Lamp").unwrap());
        let names = ctx.eval::<Vec<String>, _>("Object.getOwnPropertyNames(l).sort()");
        assert_eq!(names.unwrap(), NAMES);
    });
}

#[test]
fn in_rhai() {
    let mut engine = Engine::new();
    let install = primop_rhai::Install::new(&REGISTRY).dialect("lamps").without_bare_members();
    install.into_rhai(&mut engine).unwrap();
    let sum = r#"Lamp(40).dim() + Lamp("abc".shout()).watts + Lamp::make(1).watts + dim(2)"#;
    assert_eq!(engine.eval::<i64>(sum).unwrap(), 25);
    assert!(engine.run("with_watts(1)").is_err());
}

#[test]
fn in_the_stubs() {
    let stub = |format| export(format, &["--dialect", "lamps", "--without-bare-members"]);
    assert_has(&stub("luals"), &["---@overload fun(watts: integer): Lamp"]);
    assert_has(&stub("typescript"), &["new (name: string): primop.Lamp"]);
    assert_has(&stub("rhai"), &["fn Lamp(watts: int) -> Lamp"]);
    assert_has(&stub("python"), &["def __new__(cls, name: str"]);
    assert!(!stub("typescript").contains("declare function named"));
}

#[test]
fn in_the_manifest() {
    let manifest = export("json", &[]);
    let without = manifest.replace("\"constructor\": true", "\"constructor\": false");
    let changes = try_run(&["diff", "-"], &without).unwrap();
    assert_has(&changes, &["is now what calling its type runs", "2 changes, 0 breaking"]);
}
