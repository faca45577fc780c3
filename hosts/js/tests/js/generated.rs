//! Seeded scripts that mix callbacks, generators, errors, collection, limits and kept functions.
//! `PRIMOP_SCRIPTS` sets how many, for a longer run under valgrind.
//!
//! Each script checks what passes through a builtin. Afterwards the context must still work, all
//! objects must be freed, and QuickJS itself aborts if a value has leaked.

use crate::lifetimes::Button;
use crate::{bare, show};
use primop::{Context, Limits, Registry, library};
use primop_host_tests::{objects, rules};
use primop_js::Install;
use rquickjs::{CatchResultExt, Coerced};

const PRELUDE: &str = "
    globalThis.wrong = [];
    const check = (holds, what) => { if (!holds) wrong.push(what) };
    const caught = f => { try { return f() } catch (e) { return e } };
    const cyclic = it => { const ring = {it}; ring.ring = ring; return ring };
    class Wide extends Vec2 { constructor(it) { super(1, 2); this.it = it } }
    const deep = f => { try { return deep(f) } catch { return f() } };";

const LEAVES: [&str; 15] = [
    "1",
    "2.5",
    "5n",
    "undefined",
    "'é'.repeat(300) + 1",
    "token()",
    "Vec2(1, 2)",
    "Symbol()",
    "new Uint8Array(9)",
    "new Float64Array(3)",
    "squares(3)",
    "Scale.by(2)",
    "gc()",
    "clear_handlers()",
    "new Array(2000).fill(1)",
];

/// Each `$` is another expression.
const FORMS: [&str; 31] = [
    "[$, $]",
    "({a: $, get b() { return $ }})",
    "new Map([[$, $]])",
    "new Proxy([$], {get(all, key) { $; return all[key] }})",
    "cyclic($)",
    "((b, it) => (b.listen(() => [b, it]), b.listener()))(Button.unbound(), $)",
    "new Wide($)",
    "caught(() => $)",
    "caught(() => { throw $ })",
    "copied($)",
    "row_sums([$])",
    "rotate($)",
    "tally($, 'k')",
    "invoke(() => $)",
    "invoke(wrapped(() => $))",
    "twice(n => ($, n), 1)",
    "ensure(() => $, () => { throw $ })",
    "succeeds(() => $)",
    "(it => on(() => it))($)",
    "(it => (check(Object.is(same(it), it), 'same'), it))($)",
    "(it => (e => check(Object.is(e, it) || e instanceof Error || e === null, 'thrown'))(caught(() => invoke(() => { throw it }))))($)",
    "(f => check(copied([f])[0] === f, 'function'))(() => $)",
    "(function* () { yield $; yield invoke(() => $) })().next().value",
    "(steps => invoke(() => [steps.next(), gc(), steps.return()]))((function* () { try { yield $ } finally { $ } })())",
    "(async () => { await $; return $ })().catch(() => {})",
    "[...squares(2).map(() => $)]",
    "(row => (row[0] = $, row.note = $, row))(Row.of([1]))",
    "new FinalizationRegistry(() => caught(() => $)).register(token(), 0)",
    "JSON.stringify($)",
    "deep(() => copied([[[1]]]))",
    "invoke(() => { for (let i = 0; i < 3000; i++); return $ })",
];

/// SplitMix64.
struct Random(u64);

impl Random {
    fn below(&mut self, bound: usize) -> usize {
        self.0 = self.0.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let mixed = (self.0 ^ self.0 >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94D0_49BB_1331_11EB);
        (mixed >> 33) as usize % bound
    }

    fn expression(&mut self, depth: usize) -> String {
        if depth == 0 {
            return LEAVES[self.below(LEAVES.len())].into();
        }
        let mut parts = FORMS[self.below(FORMS.len())].split('$');
        let first = parts.next().unwrap().to_owned();
        parts.fold(first, |text, part| {
            let depth = depth - 1 - self.below(2).min(depth - 1);
            format!("{text}({}){part}", self.expression(depth))
        })
    }
}

fn run(registry: &Registry, seed: u64) {
    let (js, random) = (bare(), &mut Random(seed));
    let limits = Limits::new().with_max_items(1000).with_max_depth(8).with_max_call_depth(6);
    js.with(|ctx| {
        Install::new(registry).context(Context::new().with(limits)).into_js(&ctx).unwrap();
        ctx.eval::<(), _>(PRELUDE).unwrap();
    });
    for _ in 0..12 {
        let source = format!("String(typeof ({}))", random.expression(4));
        match random.below(6) {
            0 => js.runtime().set_interrupt_handler(Some(Box::new(|| true))),
            1 => {
                let used = js.runtime().memory_usage().malloc_size as usize;
                js.runtime().set_memory_limit(used + 20_000 + random.below(40_000));
            }
            _ => {}
        }
        js.with(|ctx| {
            let result = ctx.eval::<Coerced<String>, _>(&*source).catch(&ctx).map(drop);
            let message = result.err().map(|error| error.to_string()).unwrap_or_default();
            assert!(!message.contains("panicked"), "seed {seed}: {message}\n{source}");
            assert!(!message.contains("is not defined"), "seed {seed}: {message}\n{source}");
        });
        js.runtime().set_interrupt_handler(None);
        js.runtime().set_memory_limit(0);
        js.with(|ctx| ctx.drain_jobs().unwrap());
        assert_eq!(
            show(&js, "[wrong, invoke(() => add(1, 2))]"),
            "[[], 3]",
            "seed {seed}: {source}"
        );
    }
    for _ in 0..8 {
        js.with(|ctx| ctx.drain_jobs().unwrap());
        show(&js, "clear_handlers(); gc()");
    }
    assert_eq!(show(&js, "live_tokens()"), "0", "seed {seed}");
}

#[test]
fn generated_scripts_leave_the_context_whole() {
    let builder = Registry::builder().add(primop_host_tests::LIBRARY);
    let registry = builder
        .add(rules::LIBRARY)
        .add(objects::LIBRARY)
        .add(library![impl Button])
        .build()
        .unwrap();
    let count = std::env::var("PRIMOP_SCRIPTS").map_or(40, |count| count.parse().unwrap());
    (0..count).for_each(|seed| run(&registry, seed));
}
