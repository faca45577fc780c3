//! GDScript tells apart what Lua does not: lists from maps, and text from bytes.

use primop::{Registry, Value};
use primop_lua::mlua::Lua;

fn eval(source: &str) -> Value {
    let registry = Registry::builder().add(primop_dialects::gdscript::LIBRARY).build().unwrap();
    let lua = Lua::new();
    primop_lua::install(&lua, &registry).unwrap();
    primop_lua::from_lua(&lua, &lua.load(source).eval().unwrap()).unwrap()
}

#[test]
fn a_table_with_items_and_fields_is_a_dictionary() {
    assert_eq!(eval("to_json({7, x = {8}})"), r#"{"1":7,"x":[8]}"#.into());
    assert_eq!(eval("len({7, x = 8})"), 2.into());
}

#[test]
fn a_packet_is_bytes_even_if_it_is_valid_utf8() {
    assert_eq!(eval("len(var2bytes('é'))"), 12.into());
    assert_eq!(eval("bytes2var(bytes2var(var2bytes(var2bytes('é'))))"), "é".into());
    assert_eq!(eval("len('é')"), 1.into());
}

#[test]
fn the_deepest_value_in_the_deepest_callback_fits_two_megabytes() {
    let work = || {
        let lua = Lua::new();
        let registry = Registry::builder().add(primop_dialects::gdscript::LIBRARY).build();
        primop_lua::install(&lua, &registry.unwrap()).unwrap();
        primop_lua::install(&lua, &primop_host_tests::registry()).unwrap();
        let script = "local deep = 1
            for _ = 1, 256 do deep = {k = deep} end
            local function f(n)
                if n > 1 then return (invoke(f, n - 1)) end
                return var2str(str2var(var2str(deep))) == var2str(bytes2var(var2bytes(deep)))
            end
            return invoke(f, 64), select(2, pcall(invoke, f, 65))";
        let (is_same, refusal): (bool, String) = lua.load(script).eval().unwrap();
        assert!(is_same && refusal.contains("max_call_depth"), "{refusal}");
    };
    std::thread::Builder::new().stack_size(2 << 20).spawn(work).unwrap().join().unwrap();
}
