//! Rust objects behave as JavaScript's own, or raise an error.

use crate::{context, fails, holds, registry, show};
use primop::{Callable, Error, Handle, Iter, Object, Result, builtins, library};
use primop_host_tests::objects;
use rquickjs::Context;

#[derive(Clone, Object)]
#[primop(contents)]
struct Size(f64, f64);

#[builtins(dialect = "objects")]
impl Size {
    #[builtin(getter)]
    fn w(&self) -> f64 {
        self.0
    }

    #[builtin(operator = "<")]
    fn below(&self, other: &Self) -> bool {
        self.0 < other.0
    }

    #[builtin(getter, name = "JSON")]
    fn json(&self) -> &'static str {
        "member"
    }
}

/// Its constructor always gives the same object.
#[derive(Object)]
struct Single;

#[derive(Object)]
struct Strict;

#[builtins(dialect = "objects")]
impl Strict {
    #[builtin]
    fn new() -> Self {
        Self
    }

    #[builtin(operator = "[]")]
    fn entry(&self, key: &str) -> Result<i64> {
        Err(Error::value(format_args!("no entry {key}")))
    }

    #[builtin(name = "valueOf")]
    fn value_of(&self) -> i64 {
        7
    }
}

#[derive(Default)]
struct Shelf(Vec<Object>);

#[derive(Default)]
struct Only(Option<Handle<Single>>);

#[builtins(dialect = "objects")]
mod own {
    use super::*;

    #[builtin]
    fn store(#[state] shelf: &mut Shelf, object: Object) {
        shelf.0.push(object);
    }

    #[builtin]
    fn stored(#[state] shelf: &Shelf) -> Option<Object> {
        shelf.0.last().cloned()
    }

    #[builtin]
    fn clear(#[state] shelf: &mut Shelf) {
        shelf.0.clear();
    }

    #[builtin(name = "Single")]
    fn single(#[state] only: &mut Only) -> Handle<Single> {
        only.0.get_or_insert_with(|| Handle::new(Single)).clone()
    }

    #[builtin]
    fn gaps() -> Iter<Option<i64>> {
        Iter::new([Some(1), None, Some(3)])
    }

    #[builtin]
    fn with_two(function: Callable<'_>) -> Result<i64> {
        function.call((2,))
    }

    #[builtin]
    fn with_two_kept(function: primop::Function) -> Result<primop::Value> {
        function.call(&mut primop::Context::new(), &[2.into()])
    }
}

fn new() -> Context {
    let js = context(library![mod own, impl Size, impl Strict]);
    js.with(|ctx| primop_js::install(&ctx, &registry(objects::LIBRARY))).unwrap();
    js
}

const SQUARE: &str = "class Square extends Size {
    #tag = 'own'; constructor(n) { super(n, n); this.n = n } tag() { return this.#tag + this.w }
}";

#[test]
fn a_script_class_extends_a_rust_type() {
    let js = new();
    holds(
        &js,
        &format!("{SQUARE}; const s = new Square(2)"),
        &[
            "s instanceof Square && s instanceof Size && s.tag() === 'own2' && s.n === 2",
            "s['<'](Size(3, 3)) && same(s) === s && s.constructor === Square",
            "Size(1, 1).constructor === Size && new Single() === Single()",
        ],
    );
    fails(
        &js,
        "Single(), globalThis.it = Single(); new (class extends Single {})()",
        "no new object",
    );
}

#[test]
fn what_a_script_adds_lasts_while_rust_holds_the_object() {
    let js = new();
    show(&js, &format!("{SQUARE}; store(new Square(2))"));
    js.runtime().run_gc();
    assert_eq!(show(&js, "stored().tag()"), r#""own2""#);
    show(
        &js,
        "store(Size(1, 1)); stored().note = {}; globalThis.weak = new WeakRef(stored().note); 0",
    );
    js.runtime().run_gc();
    assert_eq!(show(&js, "stored().note === weak.deref()"), "true");
    show(&js, "clear()");
    js.runtime().run_gc();
    assert_eq!(show(&js, "weak.deref()"), "nil");
}

#[test]
fn json_has_the_contents_or_fails() {
    let js = new();
    holds(&js, "", &["JSON.stringify({at: [Size(1, 2)]}) === '{\"at\":[[1,2]]}'"]);
    fails(&js, "JSON.stringify([Single()])", "Single shows no contents to write as JSON");
}

#[test]
fn an_object_is_no_number() {
    let js = new();
    for script in ["Size(9, 9) < Size(10, 10)", "Size(1, 1) - 1", "Math.abs(Size(1, 1))"] {
        fails(&js, script, "no number");
    }
    holds(
        &js,
        "",
        &[
            "'a ' + Door.named('red') === 'a the red door' && `${Size(1, 2)}` === 'Size(1.0, 2.0)'",
            "Strict.new() * 2 === 14 && `${Strict.new()}` === '<Strict>'",
        ],
    );
    fails(&js, "const s = Size(1, 1); s.valueOf = s[Symbol.toPrimitive]; +s", "call stack");
}

#[test]
fn a_member_hides_no_global() {
    holds(
        &new(),
        "",
        &["JSON.parse('1') === 1 && Size(1, 1).JSON === 'member' && w(Size(3, 1)) === 3"],
    );
}

#[test]
fn a_sloppy_script_loses_no_write() {
    let js = new();
    for write in ["Size(1, 1).w = 2", "Row.of([]).length = 2", "Scale.by(1)[0] = 2"] {
        fails(&js, &format!("new Function({write:?})()"), "read-only");
    }
}

#[test]
fn keys_that_are_no_index_stay_properties() {
    let js = new();
    holds(
        &js,
        "const row = Row.of([5, 6]), ledger = Ledger.blank()",
        &[
            "row['1'] === 6 && row.other === undefined && row['01'] === undefined",
            "row.other = 1, row.hasOwnProperty('other') && row.length === 2",
            "row.__proto__ === Object.getPrototypeOf(row) && Object.getPrototypeOf(row)[0] === undefined",
            "ledger[7] = 1, ledger.ann = 2, ledger['7'] + ledger.ann === 3 && !Object.keys(ledger).length",
            "ledger[Symbol.iterator] === undefined && String(ledger) === '<Ledger>'",
            "String([...row]) === '5,6' && Array.from(row).length === 2",
        ],
    );
    fails(&js, "Row.of([5])[0.5]", "must be int, not float");
    fails(&js, "Strict.new().missing", "no entry missing");
    show(&js, "Promise.resolve(Strict.new()).then(it => globalThis.awaited = +it)");
    js.with(|ctx| ctx.drain_jobs().unwrap());
    assert_eq!(show(&js, "awaited"), "7");
}

#[test]
fn an_object_that_can_be_called_is_a_function() {
    holds(
        &new(),
        "const triple = Scale.by(3)",
        &[
            "typeof triple === 'function' && triple.apply(null, [1, 1]) === 4 && triple.bind(0, 2)() === 6",
            "with_two(triple) === 6 && with_two_kept(triple) === 6",
            "store(triple), stored() === triple && stored()[2] === 6",
        ],
    );
}

#[test]
fn an_iterator_is_one_of_the_language() {
    let js = new();
    holds(
        &js,
        "",
        &[
            "JSON.stringify([...gaps()]) === '[1,null,3]' && gaps() instanceof Iterator",
            "String(squares(2 ** 50).map(n => n + 1).take(2).toArray()) === '2,5'",
            "const it = squares(9), [a] = it; a === 1 && it.next().done",
            "function* all() { yield* squares(2) } String([...all()]) === '1,4'",
        ],
    );
    fails(&js, "gaps().next.call(Size(1, 1))", "not an iterator");
}

#[test]
fn a_stored_copy_is_the_scripts_own() {
    let js = context(primop_host_tests::stored::LIBRARY);
    holds(
        &js,
        "var b = board(), p, q",
        &[
            "(p = b.peg, p.shift(), p.x === 1 && b.peg.x === 0)",
            "(p = b.peg, p.x = 5, b.peg = p, b.peg.x === 5)",
            "(p = b.peg, p[1] = 2, p.x === 3)",
            "(p = [[Peg.FIRST]], p[0][0].x = 3, p[0][0].x === 3 && Peg.FIRST.x === 0)",
            "(p = Peg.FIRST, q = b.peg, q.x = 5, p.trade(q), p.x === 5)",
            "(b.peg = Peg.FIRST.doubled(), b.peg.x === 0)",
            "(pocket(b.peg), pocket().x = 4, pocket().x === 4)",
            "(p = SPARE, p.x = 1, p.x === 1 && SPARE.x === 0)",
            "(p = b.peg, q = p.x, knock(p), p.x === q + 1)",
            "(() => { const own = b.peg; own.x += 1; return own.x === 1 })()",
        ],
    );
    for write in [".x = 1", ".x += 1", ".x++", ".shift()", "[1] = 2", "?.shift()", "['x'] = 1"] {
        fails(&js, &format!("b.peg{write}"), "a change would be lost");
        fails(&js, &format!("Peg.FIRST{write}"), "is a constant");
    }
    fails(&js, "shift(b.peg)", "a change would be lost");
    fails(&js, "p.trade(b.peg)", "a change would be lost");
    fails(&js, "SPARE.x = 1", "is a constant");
}
