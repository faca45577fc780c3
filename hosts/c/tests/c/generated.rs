//! What C adds to the shared random scripts: calls from inside a list's callback and from a
//! `release`, opaque values, and a short stack.

use crate::ffi::{self, Outcome, Value};
use crate::interpreter::{CVm, Machine, Primitive, get};
use crate::own_values::Own;
use primop_host_tests::generated::{self, Language, Random};
use primop_host_tests::{Step, Vm};
use std::rc::Rc;

/// `f(x)`, for later.
fn delayed(machine: &Rc<Machine>, f: &Value, x: &Value) -> impl FnOnce() -> Outcome + use<> {
    let (machine, f, x) = (Rc::downgrade(machine), f.clone(), x.clone());
    move || machine.upgrade().map_or(Ok(Value::nil()), |machine| machine.invoke(&f, &x))
}

fn lazy_list(machine: &Rc<Machine>, f: &Value, x: &Value) -> Outcome {
    let own = Own { items: vec![Value::nil()].into(), ..Own::default() };
    own.on_get.set(Some(Box::new(delayed(machine, f, x))));
    own.wrap(ffi::LIST)
}

fn in_get(machine: &Rc<Machine>, f: &Value, x: &Value) -> Outcome {
    get(&machine.call("copied", &[lazy_list(machine, f, x)?], &[])?, &Value::index(0))
}

fn in_release(machine: &Rc<Machine>, f: &Value, x: &Value) -> Outcome {
    let (own, call) = (Own::default(), delayed(machine, f, x));
    own.on_release.set(Some(Box::new(|| drop(call()))));
    own.wrap(ffi::OPAQUE)
}

const PRIMITIVES: [(&str, Primitive); 4] = [
    ("by_invoke", |machine, f, x| machine.invoke(f, x)),
    ("in_get", in_get),
    ("lazy_list", lazy_list),
    ("in_release", in_release),
];

impl Language for CVm {
    const DETOURS: &[&str] = &["by_invoke", "in_get"];
    const TRICKS: &[&str] = &["by_invoke", "in_get", "lazy_list", "in_release"];

    fn prepare(&mut self, random: &mut Random) {
        self.0.primitives.replace(PRIMITIVES.into());
        self.0.makes_primops_lists.set(random.below(2) == 0);
    }

    fn run_strained(&self, steps: &[Step], random: &mut Random) -> Result<String, String> {
        stacker::grow((80 + random.below(80)) << 10, || self.run(steps))
    }

    fn source(steps: &[Step]) -> String {
        format!("{steps:?}")
    }
}

#[test]
fn random_scripts_agree_with_a_model_and_free_everything() {
    generated::run_all::<CVm>();
}
