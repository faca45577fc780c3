//! What Rhai adds to the shared random scripts: its own ways to call, arrays that closures share,
//! and its limit on operations.

use crate::scenarios::{RhaiVm, steps};
use primop_host_tests::generated::{self, Language, Random};
use primop_host_tests::{Step, Vm};

const PRELUDE: &str = r#"
    fn by_call(f, x) { f.call(x) }
    fn by_curry(f, x) { invoke(f.curry(x)) }
    fn by_name(f, x) { invoke(Fn("by_call"), f, x) }
    fn as_method(f, x) { f.invoke(x) }
    fn thrown(f, x) { let value = f.call(x); try { invoke(|it| { throw it }, value) } catch (e) { return e } }
    fn in_a_part(f, x) { let all = #{k: [[x]]}; all.k[0].update(f); all.k[0][0] }

    fn by_map(f, x) { [x].map(f) }
    fn captured(f, x) { let all = [x, x]; let see = || all; all.churn(|it| f.call(it)); see }
    fn raced(f, x) { let all = [x]; succeeds(|| all.update(|it| f.call(all))); all }
    fn constant(f, x) { const ALL = [1]; succeeds(|| ALL.enqueue(f.call(x))) }
    fn odd(f, x) { f.call([1..3, 'c', timestamp(), blob(2, 1), x]) }"#;

impl Language for RhaiVm {
    const DETOURS: &[&str] =
        &["by_call", "by_curry", "by_name", "as_method", "thrown", "in_a_part"];
    const TRICKS: &[&str] =
        &["by_curry", "in_a_part", "by_map", "captured", "raced", "constant", "odd"];
    const STRAIN_IS_FINAL: bool = true;

    fn prepare(&mut self, _: &mut Random) {
        self.prelude = PRELUDE;
    }

    fn run_strained(&self, steps: &[Step], random: &mut Random) -> Result<String, String> {
        self.engine.borrow_mut().set_max_operations(1 + random.below(400) as u64);
        let result = self.run(steps);
        self.engine.borrow_mut().set_max_operations(0);
        result
    }

    fn source(program: &[Step]) -> String {
        steps(program)
    }
}

#[test]
fn random_scripts_agree_with_a_model_and_free_everything() {
    generated::run_all::<RhaiVm>();
}
