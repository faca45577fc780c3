use crate::{check, lua, lua_with, show};
use primop::{Context, Limits, builtins, library};
use primop_lua::{Install, with_context};

#[builtins]
mod lib {
    use primop::{ListView, MapView, Result, Value, ValueView};
    use std::collections::BTreeMap;

    #[builtin]
    fn copy(value: Value) -> Value {
        value
    }

    #[builtin]
    fn count(map: BTreeMap<i64, ValueView<'_>>) -> usize {
        map.len()
    }

    #[builtin]
    fn last(list: ListView<'_>) -> Result<ValueView<'_>> {
        list.get(list.len()?.saturating_sub(1))
    }

    #[builtin]
    fn put(map: MapView<'_>, key: ValueView<'_>, value: ValueView<'_>) -> Result<()> {
        map.insert(key, value)
    }

    #[builtin]
    fn put_item(list: ListView<'_>, index: usize, item: ValueView<'_>) -> Result<()> {
        list.set(index, item)
    }

    #[builtin]
    fn gaps() -> Vec<Option<i64>> {
        vec![None, Some(2), None]
    }

    #[builtin]
    fn total_length(words: Vec<&str>, more: BTreeMap<&str, &str>) -> usize {
        words.into_iter().chain(more.into_iter().flat_map(<[_; 2]>::from)).map(str::len).sum()
    }
}

#[test]
fn a_table_with_both_parts_loses_nothing() {
    let refused =
        "row_sums: argument 1 (rows) at [0] must be a list with no keys besides its indices";
    check(
        &lua_with(library![mod lib]),
        &[
            ("local t = copy({1, 2, x = 3}) return {t[1], t[2], t.x}", "[1, 2, 3]"),
            // The fifth item lies in the hash part, among the names.
            ("local t = {1, 2, 3, 4, x = 1, y = 2, z = 3} t[5] = 5 return copy({t})[1].z", "3"),
            ("copy({[0] = 'a', 'b'})[0]", r#""a""#),
            ("copy({1, [100] = 2})[100]", "2"),
            ("copy({1, [1.5] = 2})[1.5]", "2"),
            ("row_sums({{1, x = 2}})", refused),
            ("row_sums({{1, ['1'] = 2}})", refused),
            ("row_sums({{[1] = 1, [2] = 2}})", "[3]"),
            ("row_sums({x = {1}})", "row_sums: argument 1 (rows) must be list<list<int>>, not map"),
            ("local t = {1, 2, x = 3} rotate(t) return {t[1], t[2], t.x}", "[2, 1, 3]"),
            ("{count({}), count({'a', 'b'}), count({[5] = 1})}", "[0, 2, 1]"),
            ("label({1, copies = 2})", r#""list""#),
        ],
    );
}

#[test]
fn nil_in_a_list_is_null() {
    let lua = lua_with(library![mod lib]);
    lua.globals().set("null", primop_lua::mlua::Value::NULL).unwrap();
    check(
        &lua,
        &[
            ("{#gaps(), gaps()[3] == null}", "[3, true]"),
            ("gaps()", "[nil, 2, nil]"),
            ("or_zero(null)", "0"),
            ("local t = {1} enqueue(t, nil) put_item(t, 0, nil) return {#t, t}", "[2, [nil, nil]]"),
            // Which end `#` finds in a table with a hole is up to Lua.
            ("local t = {1, nil, 3, 4} return #t < 4 or put_item(t, 1, 2) or t[2] == 2", "true"),
            ("local t = {a = 1} put(t, 'a', nil) return next(t)", "nil"),
            ("put({}, nil, 1)", "put: nil cannot be a key in Lua"),
            ("put({}, 0 / 0, 1)", "put: nan cannot be a key in Lua"),
        ],
    );
}

#[test]
fn no_metamethod_runs() {
    let source =
        "local trap = {__index = error, __newindex = error, __len = error, __pairs = error}
        local list, map = setmetatable({1}, trap), setmetatable({}, trap)
        return {enqueue(list, 2), tally(map, 'a'), copy(list), copy(map)}";
    check(&lua_with(library![mod lib]), &[(source, r#"[2, 1, [1, 2], {"a": 1}]"#)]);
}

#[test]
fn a_large_table_is_used_in_place() {
    let lua = lua_with(library![mod lib]);
    with_context(&lua, |context| context.insert(Limits::new().with_max_items(10))).unwrap();
    lua.load("big = {} for i = 1, 200000 do big[i] = i end").exec().unwrap();
    // A walk over the table in each call would take minutes.
    let source =
        "for _ = 1, 20000 do last(big) label(big) end return {last(big), same(big) == big}";
    check(&lua, &[(source, "[200000, true]")]);
    assert!(show(&lua, "copy(big)").ends_with("more than 10 items (the limit `max_items`)"));
}

#[test]
fn a_builtin_can_hold_more_values_than_the_stack() {
    let source = "local list, map = {}, {}
        for i = 1, 9000 do list[i] = 'w' .. i % 10; map[tostring(10000 + i)] = 'v' end
        return total_length(list, map)";
    check(&lua_with(library![mod lib]), &[(source, "72000")]);
    let source = "local args = {} for i = 1, 3000 do args[i] = i end
        local unpack = table.unpack or unpack
        return {total(unpack(args)), invoke(total, unpack(args))}";
    check(&lua(), &[(source, "[4501500, 4501500]")]);
}

#[test]
fn a_table_is_told_from_an_empty_one_while_it_drains() {
    // A search from the start in each call would take minutes.
    let source = "local t, wrong = {}, 0
        for i = 1, 100000 do t[i + 0.5] = i end
        for key in pairs(t) do
            if describe(t) ~= 'map' then wrong = wrong + 1 end
            t[key] = nil
        end
        local drained = describe(t)
        for i = 1, 50 do
            t['k' .. i], t['k' .. i - 1] = true, nil
            if describe(t) ~= 'map' then wrong = wrong + 1 end
        end
        return {wrong, drained}";
    check(&lua(), &[(source, r#"[0, "list"]"#)]);
}

#[test]
fn cycles_and_depth_end_in_an_error() {
    let lua = lua_with(library![mod lib]);
    let wanted = "more than 256 levels of nesting, or a cycle (the limit `max_depth`)";
    check(
        &lua,
        &[
            ("local t = {} t[1] = t return copy(t)", wanted),
            ("local t = {} t.t = t return copy(t)", wanted),
            ("local t = {} for _ = 1, 250 do t = {t} end return #copy(t)", "1"),
        ],
    );
    let context = Context::new().with(Limits::new().with_max_depth(1));
    Install::new(&primop_host_tests::registry()).context(context).into_lua(&lua).unwrap();
    assert!(show(&lua, "copy({{}})").ends_with("(the limit `max_depth`)"));
}
