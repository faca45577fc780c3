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
