//! What crosses comes back the same, and a write lands or is an error.

use super::{Outcome, cases, new_vm, script};
use crate::Expr::{Nil, Variable as Var};
use crate::Step::{Do, Let, Return, SetProperty, Try};
use crate::table::{method, property};
use crate::{Expr, Vm};
use primop::{Object, builtins};

cases![
    empty_collections_keep_their_kind,
    serde_values_come_back_the_same,
    a_write_through_a_handle_lands,
    a_write_to_a_propertys_copy_lands_or_fails,
    a_stored_copy_is_the_scripts_own,
    what_a_script_assigns_lasts_or_fails,
];

#[derive(Clone, Object)]
#[primop(get, set, dialect = "shared")]
pub(super) struct Hook {
    height: i64,
}

#[derive(Object)]
#[primop(get, set, dialect = "shared")]
pub(super) struct Crane {
    hook: Hook,
}

#[builtins(dialect = "shared")]
pub(super) mod functions {
    use super::{Crane, Hook};
    use std::collections::BTreeMap;

    #[builtin]
    fn crane() -> Crane {
        Crane { hook: Hook { height: 0 } }
    }

    #[builtin(method)]
    fn hoist(hook: &mut Hook) {
        hook.height += 1;
    }

    #[builtin]
    fn empties() -> (Vec<i64>, BTreeMap<String, i64>) {
        Default::default()
    }
}

fn empty_collections_keep_their_kind<V: Vm>() -> Outcome {
    let through = |value| call!(invoke(function!((it) Return(Var("it"))), value));
    script()
        .gives(call!(empty_map()), "{}")
        .gives(call!(empties()), "[[], {}]")
        .gives(call!(copied(call!(same(through(call!(empties())))))), "[[], {}]")
        .gives(map! {k: call!(empty_map())}, r#"{"k": {}}"#)
        .gives(call!(describe(call!(empty_map()))), r#""map""#)
        .gives(call!(describe(call!(row_sums(list![])))), r#""list""#)
        .step(Let("counts", call!(empty_map())))
        .gives(call!(tally(Var("counts"), "a")), "1")
        .gives(call!(forget(Var("counts"), "a")), "1")
        .gives(Var("counts"), "{}")
        .run(&new_vm::<V>())
}

fn serde_values_come_back_the_same<V: Vm>() -> Outcome {
    script()
        .gives(call!(changed_samples(function!((it) Return(Var("it"))))), "[]")
        .run(&new_vm::<V>())
}

fn a_write_through_a_handle_lands<V: Vm>() -> Outcome {
    script()
        .step(Let("a", call!(pawn(1))))
        .step(SetProperty("a", "partner", call!(pawn(2))))
        .step(Let("b", property(Var("a"), "partner")))
        .step(SetProperty("b", "nickname", "Bo".into()))
        .gives(property(property(Var("a"), "partner"), "nickname"), r#""Bo""#)
        .step(SetProperty("a", "partner", Nil))
        .gives(property(Var("a"), "partner"), "nil")
        .run(&new_vm::<V>())
}

fn a_write_to_a_propertys_copy_lands_or_fails<V: Vm>() -> Outcome {
    let hook = || property(Var("machine"), "hook");
    script()
        .step(Let("machine", call!(crane())))
        .step(Try(Expr::Method(hook().into(), "hoist", Vec::new())))
        .gives(call!(landed_or_failed(property(hook(), "height"), 1)), "true")
        .run(&new_vm::<V>())
}

fn a_stored_copy_is_the_scripts_own<V: Vm>() -> Outcome {
    let hook = || property(Var("machine"), "hook");
    script()
        .step(Let("machine", call!(crane())))
        .step(Let("own", hook()))
        .step(SetProperty("own", "height", 5.into()))
        .step(Do(method("own", "hoist", Vec::new())))
        .gives(property(hook(), "height"), "0")
        .step(SetProperty("machine", "hook", Var("own")))
        .gives(property(hook(), "height"), "6")
        .step(Let("listed", list![hook()]))
        .step(Do(Expr::Method(Expr::Item(Var("listed").into(), 0).into(), "hoist", Vec::new())))
        .gives(property(Expr::Item(Var("listed").into(), 0), "height"), "7")
        .run(&new_vm::<V>())
}

/// Only Rust holds the object in between.
fn what_a_script_assigns_lasts_or_fails<V: Vm>() -> Outcome {
    let vm = new_vm::<V>();
    script().step(Do(call!(stash(call!(pawn(1)))))).run(&vm)?;
    let assign = script().step(Let("p", call!(stashed()))).step(SetProperty("p", "mood", 5.into()));
    let is_taken = assign.run(&vm).is_ok();
    vm.collect();
    let (name, wanted) = if is_taken { ("mood", "5") } else { ("number", "1") };
    script().gives(property(call!(stashed()), name), wanted).run(&vm)
}
