//! What Python adds to the shared random scripts: generators, special methods, finalizers, odd
//! values, and threads that run one script at once.

use crate::scenarios::{PythonVm, source};
use primop_host_tests::Step;
use primop_host_tests::generated::{self, Language, Random};

const PRELUDE: &str = r#"
    class Carrier(Exception): pass
    class Wide(Vec2): pass

    class Lazy(collections.abc.Sequence):
        def __init__(self, make): self.make = make
        def __len__(self): return 1
        def __delitem__(self, index): pass
        def __getitem__(self, index):
            if index != 0: raise IndexError
            return self.make()

    class Finalized:
        def __init__(self, action): self.action, self.ring = action, self
        def __del__(self):
            try: self.action()
            except Exception: pass

    class Number:
        def __init__(self, action): self.action = action
        def __index__(self):
            self.action()
            return 1

    def in_generator(f, x): return next(invoke(f, it) for it in [x])
    def in_partial(f, x): return invoke(functools.partial(f, x))
    def in_sequence(f, x): return dequeue(Lazy(functools.cache(lambda: f(x))))
    def thrown(f, x):
        error = Carrier(f(x))
        def fail(): raise error
        try: invoke(fail)
        except Carrier as caught: return caught.args[0]
    def in_subclass(f, x):
        def made():
            wide = Wide(1, 2)
            wide.it = f(x)
            return wide
        return invoke(wrapped(made)).it
    def after_a_switch(f, x): return invoke(lambda: time.sleep(0) or f(x))

    def lazy_list(f, x): return Lazy(lambda: f(x))
    def lazy_number(f, x): return Number(lambda: f(x))
    def in_finalizer(f, x): Finalized(lambda: f(x))
    def collected(f, x): return invoke(lambda: [gc.collect(0), f(x)][1])
    def cleared(f, x):
        items = ["a" * 100, "b" * 100]
        return join_while(items, lambda: [items.clear(), f(x)])
    def cyclic(f, x):
        ring = [f(x)]
        ring.append(ring)
        return ring
    def listening(f, x):
        it = pawn(5)
        it.listen(lambda: [it, f, x])
        return it.listener()
    def odd(f, x): return f([2**70, bytearray(3), {1}, (x,), "\ud800", object()])
"#;

const IN_THREADS: &str = r#"
results = []
def attempt():
    try: results.append(main())
    except Exception as error: results.append(str(error))
threads = [threading.Thread(target=attempt) for _ in range(3)]
for thread in threads: thread.start()
for thread in threads: thread.join()
result = " ".join(results)
"#;

impl Language for PythonVm {
    const DETOURS: &[&str] =
        &["in_generator", "in_partial", "in_sequence", "thrown", "in_subclass", "after_a_switch"];
    const TRICKS: &[&str] = &[
        "in_subclass",
        "after_a_switch",
        "lazy_list",
        "lazy_number",
        "in_finalizer",
        "collected",
        "cleared",
        "cyclic",
        "listening",
        "odd",
    ];

    fn prepare(&mut self, _: &mut Random) {
        self.run_text(PRELUDE).unwrap();
    }

    fn run_strained(&self, steps: &[Step], _: &mut Random) -> Result<String, String> {
        self.run_text(&(source(steps) + IN_THREADS))
    }

    /// A function in state keeps its globals for good, and a finalizer may put one there.
    fn finish(&self) {
        self.run_text("for _ in range(2): clear_handlers(); collect()\nclear_handlers()").unwrap();
    }

    fn source(steps: &[Step]) -> String {
        source(steps)
    }
}

#[test]
fn random_scripts_agree_with_a_model_and_free_everything() {
    generated::run_all::<PythonVm>();
}
