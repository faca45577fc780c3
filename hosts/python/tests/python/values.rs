use primop::{Context, Library, Limits, builtins, library};
use primop_python::{Install, Native};
use pyo3::prelude::*;

#[pyclass]
struct Sprite {
    #[pyo3(get)]
    x: f64,
}

#[builtins(dialect = "values")]
mod functions {
    use super::*;
    use primop::{MapView, Multi};
    use std::collections::{BTreeMap, BTreeSet};
    use std::path::Path;

    #[builtin]
    fn transposed(cells: BTreeMap<(i64, i64), String>) -> BTreeMap<Vec<i64>, String> {
        cells.into_iter().map(|((x, y), cell)| (vec![y, x], cell)).collect()
    }

    #[builtin]
    fn cell(cells: MapView<'_>, x: i64, y: i64) -> primop::Result<Option<String>> {
        cells.get([x, y])
    }

    #[builtin]
    fn both(a: i64, b: &str) -> Multi<((i64, &str), Vec<i64>)> {
        Multi(((a, b), vec![a]))
    }

    #[builtin]
    fn least(items: BTreeSet<i64>) -> Option<i64> {
        items.first().copied()
    }

    #[builtin]
    fn octets(data: Vec<u8>) -> Vec<u8> {
        data
    }

    #[builtin]
    fn stem(path: &Path) -> Option<String> {
        Some(path.file_stem()?.to_str()?.into())
    }

    #[builtin]
    fn sprite(x: f64) -> Native<Sprite> {
        Native(Sprite { x })
    }

    #[builtin]
    fn shifted(sprite: Native<Py<Sprite>>) -> Native<Py<Sprite>> {
        Python::attach(|py| sprite.borrow_mut(py).x += 1.0);
        sprite
    }

    #[builtin]
    fn doubled(n: Native<i128>) -> Native<i128> {
        Native(*n * 2)
    }

    #[cfg(feature = "decimal")]
    #[builtin]
    fn negated(amount: primop::Decimal) -> Vec<primop::Decimal> {
        vec![-amount]
    }
}

const LIBRARY: Library = library![mod functions];

#[test]
fn numbers_convert_as_for_pythons_own_functions() {
    let script = r#"
        import enum, fractions
        assert half(10**30) == half(x=10**30) == 5e29
        assert half(fractions.Fraction(1, 2)) == 0.25
        assert describe(10**30) == "float"
        assert add(True, enum.IntEnum("E", "A B").B) == 3
        class Index:
            def __index__(self): return 5
        assert (or_zero(Index()), half(Index()), row_sums([[Index()]])) == (5, 2.5, [5])
        assert or_zero(-2**63) == -2**63
        with raises(ValueError, "or_zero: argument 1 (n): it is too large"): or_zero(2**63)
        with raises(ValueError, "too large for a float"): half(10**400)
        with raises(TypeError, "must be int, not float"): add(1.0, 1)
        with raises(TypeError, "must be float, not complex"): half(1j)
        with raises(TypeError, "must be bool, not int"): flip(1)
        class Broken:
            def __index__(self): raise KeyError("mine")
        with raises(KeyError, "mine"): add(Broken(), 1)
    "#;
    crate::run(LIBRARY, script);
}

#[test]
fn text_and_bytes() {
    let script = r#"
        import pathlib
        assert reversed_bytes(bytearray(b"ab")) == reversed_bytes(memoryview(b"ab")) == b"ba"
        assert octets(b"ab") == octets(bytearray(b"ab")) == [97, 98]
        assert stem(pathlib.Path("a/b.txt")) == "b"
        with raises(ValueError, "surrogate"): byte_count("\ud800")
        with raises(TypeError, "not str"): octets("ab")
    "#;
    crate::run(LIBRARY, script);
}

#[test]
fn tuples_stay_tuples_and_are_keys() {
    let script = r#"
        assert transposed({(1, 2): "a"}) == {(2, 1): "a"}
        assert cell({(1, 2): "a"}, 1, 2) == "a"
        assert copied({(1, (2, 3)): 4}) == {(1, (2, 3)): 4}
        assert both(1, "b") == ((1, "b"), [1])
    "#;
    crate::run(LIBRARY, script);
}

#[test]
fn other_collections_pass_and_keep_their_own_rules() {
    let script = r#"
        import array, types
        assert row_sums((range(4), array.array("i", [1]), collections.deque([2]))) == [6, 1, 2]
        assert least({3, 1}) == least(frozenset([1])) == 1
        assert inverted(types.MappingProxyType({"a": "b"})) == {"b": "a"}
        assert enlarged(collections.ChainMap({"size": 1})) == {"size": 2, "wrap": True}
        ordered = collections.OrderedDict(a=1)
        tally(ordered, "b"); forget(ordered, "a")
        assert list(ordered.items()) == [("b", 1)]
        counts = collections.defaultdict(int)
        assert forget(counts, "a") is None and not counts
        queue = collections.deque([1, 2]); rotate(queue)
        assert list(queue) == [2, 1]
        with raises(TypeError, "tuple"): enqueue((1,), 2)
        with raises(TypeError, "tuple"): update((1,), abs)
        with raises(TypeError): dequeue({1})
    "#;
    crate::run(LIBRARY, script);
}

#[test]
fn what_passes_through_is_itself() {
    let script = r#"
        for value in [object(), 10**30, (1,), {1}, "\ud800", len, Ellipsis, Vec2(1, 2), squares(1)]:
            assert same(value) is value
    "#;
    crate::run(LIBRARY, script);
}

#[test]
fn limits_hold_with_and_without_state() {
    let context = Context::new().with(Limits::new().with_max_items(10).with_max_call_depth(2));
    let script = r#"
        with raises(ValueError, "max_items"): row_sums([range(10**12)])
        with raises(ValueError, "max_items"): see([0] * 11)
        with raises(ValueError, "max_items"): invoke(copied, [0] * 11)
        with raises(ValueError, "max_call_depth"): invoke(invoke, invoke, invoke, int)
        ring = []; ring.append(ring)
        with raises(ValueError): copied(ring)
    "#;
    crate::try_run(Install::new(&crate::registry(LIBRARY)).context(context), script).unwrap();
}

#[test]
fn pyo3s_own_types_pass() {
    let script = r#"
        s = sprite(1)
        assert shifted(s) is s and s.x == 2
        assert doubled(2**100) == 2**101
        with raises(TypeError, "shifted: argument 1 (sprite)") as error: shifted(1)
        assert "Sprite" in str(error[0])
        with raises(OverflowError): doubled(2**200)
    "#;
    crate::run(LIBRARY, script);
}

#[cfg(feature = "decimal")]
#[test]
fn decimals_pass_exactly() {
    let script = r#"
        from decimal import Decimal
        for text in ["1.50", "1E+3", "1E-20"]:
            assert negated(Decimal(text)) == [-Decimal(text)]
        assert str(copied(Decimal("1.50"))) == "1.50" and half(Decimal(3)) == 1.5
        for text in ["NaN", "1E+40", "1E-40", "1E+999999"]:
            with raises(ValueError, "28 digits"): negated(Decimal(text))
    "#;
    crate::run(LIBRARY, script);
}
