//! What JavaScript adds to the shared random scripts: getters, proxies, generators, promises,
//! finalizers, odd values, interrupts and a shortage of memory.
//!
//! QuickJS itself aborts if a value has leaked.

use crate::scenarios::{JsVm, source};
use primop_host_tests::generated::{self, Language, Random};
use primop_host_tests::{Step, Vm};

const PRELUDE: &str = "
    function attempt(f, x) { try { return f(x) } catch (e) { return e } }
    function deep(f) { try { return deep(f) } catch { return f() } }

    function in_getter(f, x) { return copied({get k() { return f(x) }}).k }
    function in_trap(f, x) {
        let result;
        const get = (all, key) => key === '0' ? (result ??= [f(x)])[0] : all[key];
        return copied(new Proxy([0], {get}))[0];
    }
    function in_generator(f, x) { return (function* () { yield invoke(f, x) })().next().value }
    function in_finally(f, x) {
        let result;
        const steps = (function* () { try { yield } finally { result = f(x) } })();
        invoke(() => [steps.next(), gc(), steps.return()].length);
        return result;
    }
    function in_iterator(f, x) { return [...squares(1).map(() => f(x))][0] }
    function in_map(f, x) { return copied(new Map([[1, f(x)]])).get(1) }
    function thrown(f, x) { const value = f(x); return attempt(() => invoke(() => { throw value })) }
    function in_subclass(f, x) {
        class Wide extends Vec2 { constructor() { super(1, 2); this.it = f(x) } }
        return copied([new Wide()])[0].it;
    }
    function after_a_while(f, x) { return invoke(() => { for (let i = 0; i < 3000; i++); return f(x) }) }

    function lazy_object(f, x) { return {a: x, get b() { return f(x) }} }
    function lazy_array(f, x) { return new Proxy([x], {get(all, key) { f(x); return all[key] }}) }
    function keyed(f, x) { return new Map([[x, f(x)]]) }
    function cyclic(f, x) { const ring = {it: f(x)}; ring.ring = ring; return ring }
    function listening(f, x) { const p = pawn(5); p.listen(() => [p, f, x]); return p.listener() }
    function annotated(f, x) { const row = Row.of([1]); row.note = [row, f(x)]; return row }
    function later(f, x) { return (async () => { await x; return f(x) })().catch(() => {}) }
    function in_finalizer(f, x) { new FinalizationRegistry(() => attempt(f, x)).register(pawn(6), 0) }
    function throwing(f, x) { return attempt(() => ensure(() => f(x), () => { throw x })) }
    function as_json(f, x) { return JSON.stringify(f(x)) }
    function on_a_full_stack(f, x) { return deep(() => copied([[[1]]])) }
    let turn = 0;
    function odd(f, x) {
        const all = [5n, 1n << 70n, undefined, Symbol(), new Uint8Array(9), new Float64Array(3),
            new Array(2000).fill(1), new Array(60000), 'é'.repeat(300) + 1, '\\ud800'];
        return f(all[turn++ % all.length]);
    }
    function beside_odd(f, x) {
        if (!odd(it => it === undefined || Object.is(same(it), it))) throw new Error('it changed');
        return f(x);
    }";

impl Language for JsVm {
    const DETOURS: &[&str] = &[
        "in_getter",
        "in_trap",
        "in_generator",
        "in_finally",
        "in_iterator",
        "in_map",
        "thrown",
        "in_subclass",
        "after_a_while",
        "beside_odd",
    ];
    const TRICKS: &[&str] = &[
        "in_finally",
        "in_subclass",
        "lazy_object",
        "lazy_array",
        "keyed",
        "cyclic",
        "listening",
        "annotated",
        "later",
        "in_finalizer",
        "throwing",
        "as_json",
        "on_a_full_stack",
        "odd",
        "odd",
    ];

    fn prepare(&mut self, _: &mut Random) {
        // primop's limit on callbacks must come first, also in a debug build.
        self.js.runtime().set_max_stack_size(8 << 20);
        self.js.with(|ctx| ctx.eval::<(), _>(PRELUDE).unwrap());
    }

    fn run_strained(&self, steps: &[Step], random: &mut Random) -> Result<String, String> {
        let runtime = self.js.runtime();
        if random.below(2) == 0 {
            runtime.set_interrupt_handler(Some(Box::new(|| true)));
        } else {
            let used = runtime.memory_usage().malloc_size as usize;
            runtime.set_memory_limit(used + 20_000 + random.below(60_000));
        }
        let result = self.run(steps);
        runtime.set_interrupt_handler(None);
        runtime.set_memory_limit(0);
        self.collect();
        result
    }

    fn source(steps: &[Step]) -> String {
        source(steps)
    }
}

#[test]
fn random_scripts_agree_with_a_model_and_free_everything() {
    generated::run_all::<JsVm>();
}
