//! GDScript tells apart what Lua does not: lists from maps, and text from bytes.

use primop::{Registry, Value};
use primop_lua::mlua::Lua;

fn eval(source: &str) -> Value {
    let registry = Registry::builder().add(primop_dialects::gdscript::LIBRARY).build().unwrap();
    let lua = Lua::new();
    primop_lua::install(&lua, &registry).unwrap();
    primop_lua::to_value(&lua, &lua.load(source).eval().unwrap()).unwrap()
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
