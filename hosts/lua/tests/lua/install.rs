use crate::{check, has_integers, lua, lua_with, show};
use primop::{Context, ErrorKind, Registry, builtins, library};
use primop_host_tests::{Count, registry};
use primop_lua::mlua::Lua;
use primop_lua::{Install, with_context};

#[builtins(dialect = "other")]
mod other {
    #[builtin]
    fn add(a: i64, b: i64) -> i64 {
        a * 10 + b
    }
}

#[builtins]
mod numbers {
    #[builtin]
    const HUGE: i64 = i64::MAX;

    #[builtin(name = "++")]
    fn plus(a: u8, b: u8) -> u16 {
        u16::from(a) + u16::from(b)
    }
}

fn two_dialects() -> Registry {
    Registry::builder().add(primop_host_tests::LIBRARY).add(library![mod other]).build().unwrap()
}

#[test]
fn a_shared_name_is_an_error_until_dialects_are_kept_apart() {
    let lua = Lua::new();
    let error = primop_lua::install(&lua, &two_dialects()).unwrap_err();
    assert!(error.to_string().starts_with("dialects `other` and `shared` both define `add`"));
    let error = Install::new(&two_dialects()).dialect("none").into_lua(&lua).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Unknown);
    assert!(!lua.globals().contains_key("half").unwrap());

    Install::new(&two_dialects()).namespace_per_dialect().into_lua(&lua).unwrap();
    check(&lua, &[("{shared.add(1, 2), other.add(1, 2), add == nil}", "[3, 12, true]")]);
    check(&lua, &[("shared.Vec2(1.5, 2.5).x + shared.ANSWER", "43.5")]);
}

#[test]
fn a_namespace_extends_a_table_that_exists() {
    let lua = Lua::new();
    Install::new(&two_dialects()).dialect("other").namespace("math").into_lua(&lua).unwrap();
    check(&lua, &[("math.add(math.floor(1.5), 2)", "12"), ("math.half", "nil")]);
}

#[test]
fn odd_names_are_reachable_by_index() {
    let lua = lua_with(library![mod numbers]);
    check(&lua, &[("_G['while'] == while_", "true"), ("_G['++'](1, 2)", "3")]);
}

#[test]
fn integers_are_never_rounded() {
    let lua = lua_with(library![mod numbers]);
    if has_integers(&lua) {
        check(&lua, &[("HUGE", "9223372036854775807")]);
        check(&lua, &[("add(4 / 2, 1)", "3"), ("describe(4 / 2)", r#""float""#)]);
    } else {
        check(&lua, &[("HUGE", "nil"), ("add(4 / 2, 1)", "3")]);
        check(
            &lua,
            &[(
                "beyond_doubles()",
                "this Lua has only floats, and none holds 9007199254740993 exactly",
            )],
        );
    }
}

#[test]
fn installs_share_their_vms_context() {
    let (first, second) = (Lua::new(), lua());
    let context = Context::new().with(Count(10));
    Install::new(&registry()).namespace("a").context(context).into_lua(&first).unwrap();
    Install::new(&registry()).namespace("b").into_lua(&first).unwrap();
    assert_eq!([show(&first, "{a.bump(), b.bump()}"), show(&second, "bump()")], ["[11, 12]", "1"]);
    assert_eq!(with_context(&first, |context| context.get::<Count>().unwrap().0).unwrap(), 12);
}

#[test]
fn the_context_has_one_user_at_a_time() {
    let lua = lua();
    let nested = with_context(&lua, |_| (with_context(&lua, |_| ()), show(&lua, "bump()")));
    let (inner, message) = nested.unwrap();
    assert_eq!(inner.unwrap_err().kind(), ErrorKind::State);
    assert!(message.ends_with("bump: the context is in use by the Rust code that ran this"));

    assert_eq!(with_context(&lua, |_| lua.load("half(3)").eval::<f64>().unwrap()).unwrap(), 1.5);

    let count = |lua: &Lua, ()| Ok(with_context(lua, |it| it.get::<Count>().unwrap().0).unwrap());
    lua.globals().set("count", lua.create_function(count).unwrap()).unwrap();
    check(&lua, &[("{bump(), invoke(count)}", "[1, 1]")]);
}

#[test]
fn an_error_is_a_string_with_its_position_and_code() {
    let source = "local _, e = pcall(function()\nlocal x = divide(1, 0) end) return e";
    assert_eq!(show(&lua(), source), r#""test:2: divide: argument 2 (b): cannot divide [E_DIV]""#);
}

#[test]
fn lua_converts_nothing_on_the_way_in() {
    check(&lua(), &[("half('1')", "half: argument 1 (x) must be float, not str")]);
    check(&lua(), &[("byte_count(1)", "byte_count: argument 1 (text) must be str, not int")]);
    assert!(
        show(&lua(), "half(io and io.stdout or newproxy())")
            .ends_with("must be float, not userdata")
    );
    assert!(show(&lua(), "half(coroutine.create(function() end))").ends_with("not thread"));
}

#[test]
fn every_shipped_dialect_installs() {
    let registry = Registry::builder().add(primop_dialects::LIBRARY).build().unwrap();
    let lua = Lua::new();
    Install::new(&registry).namespace_per_dialect().into_lua(&lua).unwrap();
    check(&lua, &[("gdscript.wrapi(-6, -5, -1)", "-2")]);
}

#[test]
fn there_is_no_context_before_an_install() {
    let error = primop_lua::with_context(&Lua::new(), |_| ()).unwrap_err();
    assert_eq!(error.to_string(), "no builtins are installed in this Lua");
}
