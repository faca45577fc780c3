//! The rules of Rhai, Wren, POV-Ray and MOO that no recorded case covers: where an engine crashes
//! or is undefined, and what only a host can see.

mod files;
mod moo;
mod povray;
mod resolve;
mod rhai;
mod wren;

use primop::{Context, Registry, Result, Value};
use primop_dialect_tests::shipped;
use primop_tests::heap_vm::{Heap, Word};

/// One dialect, and a context that lasts from call to call.
struct Script {
    registry: Registry,
    dialect: &'static str,
    context: Context,
}

impl Script {
    fn new(dialect: &'static str) -> Self {
        Self { registry: shipped().build().unwrap(), dialect, context: Context::new() }
    }

    fn eval(&mut self, call: &str) -> Result<Value> {
        primop_cli::eval(&self.registry, self.dialect, &mut self.context, call)
    }

    /// Each call must give its literal, or else `error`, the kind and any code.
    #[track_caller]
    fn expect(&mut self, calls: &[(&str, &str)]) {
        for (call, wanted) in calls {
            let found = match self.eval(call) {
                Ok(value) => value.to_string(),
                Err(error) => format!("error {} {}", error.kind(), error.code().unwrap_or("")),
            };
            assert_eq!(found.trim_end(), *wanted, "{call:.200}");
        }
    }

    /// Calls a builtin from a host that has no integers.
    fn on_floats(&mut self, name: &str, numbers: &[f64]) -> String {
        let (mut heap, args) = (Heap::default(), numbers.iter().copied().map(Word::Number));
        let builtin = self.registry.lookup(self.dialect, name).unwrap();
        let result = builtin.call_with(&mut heap, &mut self.context, &args.collect::<Vec<_>>());
        heap.show(result.unwrap())
    }

    /// The sorted names of the entries that are not pure, each with its effects.
    fn impure(&self) -> Vec<String> {
        let own = self.registry.iter().filter(|it| it.dialect() == self.dialect && !it.is_pure());
        own.map(|entry| format!("{} {}", entry.name(), entry.effects())).collect()
    }
}

#[test]
fn every_builtin_has_a_category() {
    for entry in &shipped().build().unwrap() {
        assert!(entry.category().is_some(), "{entry:?}");
    }
}

#[test]
fn each_library_lists_all_that_linking_finds() {
    let list = |registry: Registry| format!("{registry:#?}");
    assert_eq!(list(shipped().build().unwrap()), list(Registry::collect().unwrap()));
}
