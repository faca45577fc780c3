//! Lua has one type for lists and maps, yet what Rust gives it comes back as what it was.

use crate::{check, lua_with};
use primop::{builtins, library};

#[builtins]
mod lib {
    use std::collections::BTreeMap;

    #[builtin]
    fn squares(count: i64) -> BTreeMap<i64, i64> {
        (1..=count).map(|n| (n, n * n)).collect()
    }

    #[builtin]
    fn no_items() -> Vec<i64> {
        Vec::new()
    }

    #[builtin]
    fn sum(items: Vec<i64>) -> i64 {
        items.iter().sum()
    }
}

#[test]
fn null_comes_back_to_a_script_as_nil() {
    let lua = crate::lua();
    lua.globals().set("null", primop_lua::mlua::Value::NULL).unwrap();
    check(
        &lua,
        &[
            ("{same(null) == nil, dequeue({null}) == nil}", "[true, true]"),
            ("invoke(function(it) return it == nil end, null)", "true"),
            ("Vec2.own = null return Vec2.own == null", "true"),
        ],
    );
}

#[test]
fn a_map_stays_one_when_it_looks_like_a_list() {
    let lua = lua_with(library![mod lib]);
    for limit in [0, 1 << 30] {
        lua.set_memory_limit(limit).unwrap();
        check(
            &lua,
            &[
                ("{squares(0), no_items(), squares(1)}", "[{}, [], {1: 1}]"),
                (
                    "{describe(squares(0)), describe(no_items()), describe({})}",
                    r#"["map", "list", "list"]"#,
                ),
                ("{sum(squares(0)), sum(squares(2))}", "[0, 5]"),
                ("getmetatable(squares(0))", "nil"),
                ("local t = squares(1) t.x = 2 return (pcall(sum, t))", "false"),
            ],
        );
    }
}

#[test]
fn a_tables_keys_decide_what_it_is_wherever_lua_stores_them() {
    check(
        &lua_with(library![mod lib]),
        &[
            ("describe({x = 1})", r#""map""#),
            ("describe({[2] = 1, x = 1})", r#""map""#),
            ("describe({[1] = 1, x = 1})", r#""list""#),
            ("local t = {x = 1} t.x = nil return describe(t)", r#""list""#),
            ("sum({[1] = 1, [2] = 2, [3] = 3})", "6"),
        ],
    );
}

#[test]
fn a_list_is_read_whole_as_it_grows_and_shrinks() {
    // Taking a length makes Lua 5.4 hide the rest of the array.
    let source = "local t = {}
        for n = 1, 70 do
            t[n] = n
            assert(sum(t) == n * (n + 1) / 2 and #t == n and sum(t) == n * (n + 1) / 2)
        end
        for n = 69, 0, -1 do
            t[n + 1] = nil
            assert(sum(t) == n * (n + 1) / 2 and #t == n and sum(t) == n * (n + 1) / 2)
        end
        return true";
    check(&lua_with(library![mod lib]), &[(source, "true")]);
}
