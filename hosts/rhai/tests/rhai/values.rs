//! Rhai's values, which own their parts.

use crate::{engine, fails, show};
use primop::{Decimal, ListView, MapView, Result, ValueView, builtins, library};
use rhai::{Array, Dynamic, Engine, Scope};
use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

#[builtins(dialect = "values")]
mod own {
    use super::*;

    #[builtin]
    fn corner(grid: ListView<'_>) -> Result<i64> {
        grid.get::<MapView>(0)?.get::<ListView>("row")?.map_or(Ok(-1), |row| row.get(0))
    }

    /// Changes the first row through a view that it took before the rows moved.
    #[builtin]
    fn shuffle(grid: ListView<'_>) -> Result<bool> {
        let (first, second) = (grid.get::<ListView>(0)?, grid.get::<ListView>(1)?);
        grid.insert(0, "new")?;
        grid.remove(2)?;
        first.push(second.as_value().clone())?;
        second.push("only in the removed row")?;
        grid.push(grid.as_value().clone())?;
        Ok(grid.get::<ValueView>(1)?.identity() == first.as_value().identity())
    }

    #[builtin]
    fn grow_then_panic(grid: ListView<'_>) -> Result<()> {
        grid.get::<ListView>(0)?.push(2)?;
        panic!("as this test expects")
    }

    #[builtin]
    fn numbered() -> BTreeMap<i64, i64> {
        [(1, 2)].into()
    }

    #[builtin]
    fn doubled(amount: Decimal) -> Decimal {
        amount + amount
    }
}

fn new() -> Engine {
    engine(library![mod own])
}

struct CountsClones(Arc<AtomicUsize>);

impl Clone for CountsClones {
    fn clone(&self) -> Self {
        self.0.fetch_add(1, Relaxed);
        Self(self.0.clone())
    }
}

#[test]
fn nothing_is_copied_to_read_or_change_a_nested_array() {
    let clones = Arc::new(AtomicUsize::new(0));
    let row: Array = vec![7.into(), Dynamic::from(CountsClones(clones.clone()))];
    let cell = Dynamic::from_map([("row".into(), row.into())].into());
    let mut scope = Scope::new();
    scope.push("grid", vec![cell]);
    let script = "enqueue(grid, 1); rotate(grid); grid.rotate(); corner(grid) + grid.corner()";
    assert_eq!(new().eval_with_scope::<i64>(&mut scope, script).unwrap(), 14);
    assert_eq!(clones.load(Relaxed), 0);
    let after = new().eval_with_scope::<String>(&mut scope, "type_of(grid[0].row)");
    assert_eq!(after.unwrap(), "array");
}

#[test]
fn a_view_follows_its_item_and_storing_one_copies_it() {
    assert_eq!(
        show(&new(), "let grid = [[1], [2]]; [shuffle(grid), grid]"),
        r#"[true, ["new", [1, [2]], ["new", [1, [2]]]]]"#
    );
    assert_eq!(
        show(&new(), "let a = [[1]]; let b = same(a); b[0].push(2); [a, b]"),
        "[[[1]], [[1, 2]]]"
    );
}

#[test]
fn a_variable_survives_an_error_and_a_panic() {
    let script = r#"let a = [[1], ["x"]]; try { row_sums(a) } catch {} try { grow_then_panic(a) } catch {} a"#;
    assert_eq!(show(&new(), script), r#"[[1, 2], ["x"]]"#);
    assert_eq!(show(&new(), "let b = blob(2, 7); reversed_bytes(b); b"), r#"b"\x07\x07""#);
}

#[test]
fn constants_are_never_changed() {
    let engine = new();
    fails(&engine, "const A = [[1], [2]]; A.enqueue(2)", "enqueue: cannot change a constant");
    fails(&engine, "const A = [[1]]; A.grow_then_panic()", "cannot change a constant");
    assert_eq!(show(&engine, "const A = [[1]]; enqueue(A, 2); [A, A.row_sums()]"), "[[[1]], [1]]");
    fails(&engine, "const A = [[1]]; A.row_sums(); A[0][0] = 2", "constant");
}

#[test]
fn a_captured_array_is_locked_for_a_method_and_copied_for_a_function() {
    let engine = new();
    let setup = r#"let a = ["x"]; let grow = || a.push("y");"#;
    assert_eq!(show(&engine, &format!("{setup} a.enqueue(1); a")), r#"["x", 1]"#);
    fails(&engine, &format!("{setup} a.join_while(grow)"), "Data race");
    assert_eq!(show(&engine, &format!("{setup} [join_while(a, grow), a]")), r#"["x", ["x", "y"]]"#);
}

#[test]
fn rhais_other_types_pass_as_their_kinds() {
    let mut engine = new();
    engine.register_fn("byte", || 7_u8).register_fn("huge", || u64::MAX);
    assert_eq!(
        show(&engine, "[byte_count('é'), type_of(same('é')), add(byte(), 1)]"),
        r#"[2, "char", 8]"#
    );
    assert_eq!(show(&engine, r#"doubled(parse_decimal("1.25"))"#), "2.50d");
    assert_eq!(show(&engine, "same(1..3) == (1..3)"), "true");
    fails(&engine, "add(1..3, 1)", "add: argument 1 (a) must be int, not Range");
    fails(&engine, "or_zero(huge())", "argument 1 (n): 18446744073709551615 does not fit");
    fails(&engine, "numbered()", "numbered: the keys of a Rhai map must be strings, not int");
}

#[test]
fn they_come_back_as_they_were() {
    let mut engine = new();
    engine.register_fn("byte", || 7_u8).register_fn("huge", || u64::MAX);
    let script = r#"let n = 1; n.tag = 2; let a = [[], "x", byte(), 0.5]; a[0].tag = 3; a[1].tag = 4;
        for i in 0..4 { rotate(a) } update(a, |item| item);
        [same(n).tag, a[0].tag, a[1].tag, type_of(a[2]), `${same(huge())}`]"#;
    assert_eq!(show(&engine, script), r#"[2, 3, 4, "u8", "18446744073709551615"]"#);
}

#[test]
fn a_blob_is_also_a_list_to_read() {
    let engine = new();
    assert_eq!(show(&engine, "row_sums([blob(3, 2), [1]])"), "[6, 1]");
    assert_eq!(
        show(&engine, "let b = blob(2, 1); [describe(b), same(b)]"),
        r#"["list", b"\x01\x01"]"#
    );
    fails(&engine, "let b = blob(); enqueue(b, 1)", "a blob can only be read as a list");
}
