//! Ids are stored in users' bytecode, so these values must never change.

use primop::{BuiltinId, Registry, builtin};

#[builtin(name = "wrapi", dialect = "gdscript", alias = "wräp")]
fn wrap(_value: i64) {}

#[builtin(dialect = "wren", owner = "Num", getter)]
fn abs(_x: f64) {}

#[builtin(dialect = "rhai", getter)]
fn is_odd(_x: i64) {}

#[test]
fn stored_ids_still_find_their_builtins() {
    let registry = Registry::collect().unwrap();
    for line in include_str!("stored_ids.txt").lines() {
        let [stored, dialect, name] = line.split(' ').collect::<Vec<_>>()[..] else {
            panic!("{line}")
        };
        let id = BuiltinId::from_bits(u64::from_str_radix(stored, 16).unwrap());
        let builtin = registry.lookup_id(id).unwrap();
        assert_eq!((builtin.dialect(), builtin.qualified_name()), (dialect, name));
        assert_eq!(builtin.id().to_string(), stored);
    }
}
