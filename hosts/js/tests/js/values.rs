//! JavaScript's own sorts of value.

use crate::{context, fails, holds, show};
use primop::{Callable, Error, ListView, MapView, Result, Value, ValueView, builtins, library};
use rquickjs::Context;

#[builtins(dialect = "values")]
mod own {
    use super::*;

    #[builtin]
    fn copy(value: Value) -> Value {
        value
    }

    #[builtin]
    fn put(map: MapView<'_>, key: ValueView<'_>, value: ValueView<'_>) -> Result<()> {
        map.insert(key, value)
    }

    #[builtin]
    fn put_first(list: ListView<'_>, item: ValueView<'_>) -> Result<()> {
        list.set(0, item)
    }

    #[builtin]
    fn or_five(#[default(Some(5))] number: Option<i64>) -> Option<i64> {
        number
    }

    #[builtin(name = "sort_of")]
    fn sort_of_list(_list: ListView<'_>) -> &'static str {
        "list"
    }

    #[builtin]
    fn sort_of(_other: ValueView<'_>) -> &'static str {
        "other"
    }

    #[builtin]
    fn walked(list: ListView<'_>) -> Result<i64> {
        list.iter::<i64>().take(9).sum()
    }

    #[builtin]
    fn accented(map: MapView<'_>) -> Result<Option<i64>> {
        map.get("é")
    }

    #[builtin]
    fn explained(function: Callable<'_>) -> Result<()> {
        function.call(()).map_err(|cause| Error::value("the hook failed").with_source(cause))
    }

    #[builtin]
    fn number(text: &str) -> Result<i64> {
        text.parse().map_err(|cause| Error::value("no number").with_source(cause))
    }

    #[builtin]
    fn bytes_after(bytes: &[u8], meddle: Callable<'_>) -> Result<Box<[u8]>> {
        meddle.call::<ValueView>(()).map(|_| bytes.into())
    }
}

fn new() -> Context {
    context(library![mod own])
}

#[test]
fn large_integers_are_never_rounded() {
    let js = new();
    holds(
        &js,
        "const max = Number.MAX_SAFE_INTEGER",
        &[
            "or_zero(max) === max && or_zero(-max) === -max && or_zero(2 ** 31) === 2 ** 31",
            "or_zero(2n ** 53n) === 2n ** 53n && or_zero(-(2n ** 63n)) === -(2n ** 63n)",
            "or_zero(5n) === 5 && half(5n) === 2.5 && describe(6 / 2) === 'int'",
            "copy([2n ** 60n])[0] === 2n ** 60n && same(2n ** 70n) === 2n ** 70n",
            "add(0 * -1, 1) === 1 && or_zero(-0) === 0 && row_sums([[-0]])[0] === 0",
            "Object.is(half(-0), -0) && Object.is(copy([-0])[0], -0) && Number.isNaN(half(NaN))",
        ],
    );
    fails(&js, "or_zero(2 ** 53)", "not float");
    fails(&js, "or_zero(2n ** 63n)", "not BigInt beyond 64 bits");
    fails(&js, "or_zero(2n ** 64n + 1n)", "not BigInt beyond 64 bits");
    fails(&js, "half(2n ** 53n + 1n)", "half: argument 1 (x)");
}

#[test]
fn nil_is_null_unless_there_is_no_result() {
    let js = new();
    holds(
        &js,
        "",
        &[
            "nothing() === undefined && first_word('') === null && same(undefined) === undefined",
            "or_zero(undefined) === 0 && copy([undefined])[0] === null",
            "greet('Ann', undefined) === 'hello, Ann' && label(1, undefined) === 'int'",
            "or_five(undefined) === 5 && or_five(null) === null",
        ],
    );
    fails(&js, "total(1, undefined)", "must be int, not nil");
}

#[test]
fn a_lone_surrogate_is_not_text_but_passes_through() {
    let js = new();
    fails(&js, r"byte_count('a\ud800')", "must be str, not string with a lone surrogate");
    fails(&js, r"inverted({'\udc00': 'a'})", "lone surrogate");
    holds(
        &js,
        "",
        &[
            r"same('\ud800') === '\ud800' && byte_count('\ud83e\udd80') === 4",
            "byte_count('a'.repeat(9000) + 'é'.repeat(9000)) === 27000",
        ],
    );
}

#[test]
fn bytes_are_safe_from_a_callback() {
    let js = new();
    let script = "const a = new Uint8Array([1, 2, 3]); bytes_after(a.subarray(1), () => a.buffer.transfer(0))";
    assert_eq!(show(&js, script), r#"b"\x02\x03""#);
    assert_eq!(
        show(&js, "[reversed_bytes(new ArrayBuffer(1)), reversed_bytes(new Uint8Array())]"),
        r#"[b"\x00", b""]"#
    );
    fails(
        &js,
        "const a = new Uint8Array(1); a.buffer.transfer(); reversed_bytes(a)",
        "detached buffer",
    );
    fails(&js, "reversed_bytes(new Int16Array(1))", "must be bytes, not list");
}

#[test]
fn typed_arrays_are_lists_that_lose_no_write() {
    let js = new();
    holds(
        &js,
        "",
        &[
            "String(row_sums([new Int16Array([1, 2]), new Uint8Array([3, 4]), new BigInt64Array([5n])])) === '3,7,5'",
            "String(copy(new Float32Array([0.5, 2]))) === '0.5,2'",
            "sort_of(new Int16Array(1)) === 'list' && sort_of(new Uint8Array(1)) === 'other'",
            "(function () { return row_sums([arguments])[0] })(1, 2) === 3",
            "[Uint8Array, Int8Array, Float64Array, BigUint64Array].every(T => { const a = new T(1); put_first(a, 7); return a[0] == 7 })",
        ],
    );
    fails(&js, "put_first(new Uint8Array(1), 256)", "only integers from 0 to 255");
    fails(&js, "put_first(new Int32Array(1), 0.5)", "only integers from -2147483648");
    fails(&js, "put_first(new Float32Array(1), '1')", "only numbers");
    fails(
        &js,
        "put_first(new Int8Array(new ArrayBuffer(1).transferToImmutable()), 1)",
        "read-only",
    );
    fails(&js, "enqueue(new Int8Array(1), 1)", "a typed array has a fixed length");
}

#[test]
fn a_walk_ends_at_the_length() {
    let claim = "walked(new Proxy([1, 2], {get: (all, key) => all[key] ?? 9})) === 3";
    holds(&new(), "", &[claim]);
}

#[test]
fn a_view_keeps_big_ints_and_undefined() {
    let claim = "put_first(a, 1n), put_first(b, undefined), a[0] === 1n && b[0] === undefined";
    holds(&new(), "const a = [0], b = [0]", &[claim]);
}

#[test]
fn a_name_that_is_not_ascii_is_only_itself() {
    holds(&new(), "", &["accented({'Ã©': 1}) === null && accented({'é': 2}) === 2"]);
}

#[test]
fn an_error_has_its_causes() {
    holds(
        &new(),
        "const error = f => { try { f() } catch (e) { return e } }, own = {}",
        &[
            "error(() => explained(() => add(1))).cause.builtin === 'add'",
            "error(() => explained(() => { throw own })).cause === own",
            "error(() => number('x')).cause.message === 'invalid digit found in string'",
        ],
    );
}

#[test]
fn maps_take_any_keys_and_objects_only_names() {
    let js = new();
    holds(
        &js,
        "const m = new Map([[1, 'a'], ['1', 'b']])",
        &[
            "copy(m) instanceof Map && copy(m).get(1) === 'a' && copy(m).get('1') === 'b'",
            "tally(m, 'c') === 3 && m.get('c') === 1 && forget(m, '1') === 'b' && !m.has('1')",
            "put(m, m, 2), m.get(m) === 2",
            "Object.getPrototypeOf(copy(new Map([['k', 1]]))) === Object.prototype",
        ],
    );
    fails(&js, "put({}, [], 1)", "only a Map takes keys of any type");
    fails(&js, "copy(new Set())", "Set");
    fails(&js, "add(Symbol(), 1)", "not symbol");
}

#[test]
fn inherited_names_are_data() {
    holds(
        &new(),
        "const o = {}, own = it => Object.hasOwn(it, '__proto__')",
        &[
            "tally(o, '__proto__'), tally(o, '__proto__'), own(o) && o['__proto__'] === 2",
            "put(o, '__proto__', {evil: 1}), o.evil === undefined",
            "put(new Proxy(o, {}), '__proto__', {evil: 1}), o.evil === undefined && own(o)",
            "own(inverted({a: '__proto__'})) && copy(JSON.parse('{\"__proto__\": {\"evil\": 1}}')).evil === undefined",
            "tally(o, 'toString') === 1 && forget(o, 'constructor') === null",
        ],
    );
}

#[test]
fn getters_and_proxies_can_call_builtins() {
    let js = new();
    assert_eq!(show(&js, "[copy({get a() { return bump() }}), bump()]"), r#"[{"a": 1}, 2]"#);
    holds(
        &js,
        "const a = [1, 2, 3], p = new Proxy(a, {get: (t, k) => (bump(), t[k])})",
        &[
            "rotate(p), String(a) === '3,1,2'",
            "row_sums([p])[0] === 6",
            "label(1, {get copies() { return add(1, 1) }}) === 'intint'",
            "Object.defineProperty(a, 0, {get() { a.length = 1; return 7 }}), row_sums([a])[0] === 7",
        ],
    );
    fails(&js, "const r = Proxy.revocable([], {}); r.revoke(); rotate(r.proxy)", "not Proxy");
    fails(&js, "enqueue(Object.freeze([]), 1)", "not extensible");
    fails(&js, "const o = {get a() { return copy(o) }}; copy(o)", "call stack");
}

#[test]
fn cycles_and_vast_arrays_meet_the_limits() {
    let js = new();
    fails(&js, "const a = []; a.push(a); copy(a)", "levels of nesting");
    fails(&js, "copy(new Array(2 ** 32 - 1))", "max_items");
    // The deepest copy must fit on the stack that QuickJS leaves.
    let script = "const a = []; a.push(a); \
                  const g = n => { try { return g(n + 1) } catch { try { copy(a) } catch {} return n } }; g(0) > 0";
    assert_eq!(show(&js, script), "true");
}

#[test]
fn a_long_array_is_not_read_to_change_its_end() {
    let script = "let reads = 0; const a = new Array(1e6).fill(0); \
                  enqueue(new Proxy(a, {get: (t, k) => (reads++, t[k])}), 1); [reads < 10, a.length]";
    assert_eq!(show(&new(), script), "[true, 1000001]");
}

#[test]
fn errors_are_structured_and_thrown_values_pass_intact() {
    let setup = "const error = f => { try { f() } catch (e) { return e } }; const e = error(() => divide(1, 0))";
    holds(
        &new(),
        setup,
        &[
            "e instanceof RangeError && e.message === 'divide: argument 2 (b): cannot divide'",
            r#"JSON.stringify(e) === '{"kind":"value","code":"E_DIV","builtin":"divide","parameter":"b","position":2}'"#,
            "error(() => add(1)) instanceof TypeError && error(() => describe(true)).message.length > 200",
            "[e, {toString() { throw 1 }}, null, Symbol(), 5n].every(it => error(() => guarded(() => { throw it })) === it)",
            "error(() => copy({get a() { throw e }})) === e",
        ],
    );
}
