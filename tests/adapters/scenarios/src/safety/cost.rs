//! The cost of a call stays in proportion to its work. Cost is counted in steps, never timed.

use super::{Outcome, cases, ensure, new_vm, script};
use crate::Expr::Variable as Var;
use crate::Step::{Do, ForIn, Let, Return};
use crate::table::Draft;
use crate::{Expr, Vm};
use primop::{FromValue, Handle, IntoValue, Object, Result, Scope, Trace, Tracer, Type};
use primop::{Value, ValueView, builtins};
use serde::{Deserialize, Deserializer};
use std::cell::Cell;

cases![
    a_shared_value_is_refused_early,
    a_recursive_union_is_not_read_again_and_again,
    a_call_does_not_visit_what_rust_holds,
];

thread_local!(static STEPS: Cell<usize> = const { Cell::new(0) });

fn step() {
    STEPS.set(STEPS.get() + 1);
}

fn takes_at_most(most: usize, what: &str, script: Draft, vm: &impl Vm) -> Outcome {
    STEPS.set(0);
    script.run(vm)?;
    ensure(STEPS.get() <= most, format!("{what} took {} steps, not {most}", STEPS.get()))
}

/// A number that counts its conversions.
struct Leaf;

impl FromValue<'_> for Leaf {
    const TYPE: Type = <i64 as FromValue>::TYPE;

    fn from_value(value: ValueView<'_>) -> Result<Self> {
        step();
        i64::from_value(value).map(|_| Self)
    }
}

impl IntoValue for Leaf {
    const TYPE: Type = <i64 as IntoValue>::TYPE;

    fn into_value(self, scope: Scope<'_>) -> Result<ValueView<'_>> {
        0.into_value(scope)
    }
}

/// Lists of lists, which count their conversions.
struct Branches;

impl FromValue<'_> for Branches {
    const TYPE: Type = Type::Any;

    fn from_value(value: ValueView<'_>) -> Result<Self> {
        step();
        Vec::<Self>::from_value(value).map(|_| Self)
    }
}

impl<'de> Deserialize<'de> for Branches {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        step();
        Vec::<Self>::deserialize(from).map(|_| Self)
    }
}

/// A field that counts a collector's visits.
struct Watched(Value);

impl Trace for Watched {
    fn trace(&self, tracer: &mut Tracer) {
        step();
        self.0.trace(tracer);
    }
}

#[derive(Object)]
struct Resident(Watched);

#[derive(Object)]
struct Town(Vec<Handle<Resident>>);

#[allow(dead_code, reason = "they are only read from scripts")]
mod terms {
    use super::Leaf;
    use primop::{Choice, Record, Union};

    #[derive(Choice)]
    pub(super) enum Arithmetic {
        Add,
    }

    #[derive(Choice)]
    pub(super) enum Logic {
        And,
    }

    #[derive(Record)]
    pub(super) struct Sum {
        weight: Leaf,
        left: Box<Term>,
        op: Arithmetic,
    }

    #[derive(Record)]
    pub(super) struct Test {
        weight: Leaf,
        left: Box<Term>,
        op: Logic,
    }

    #[derive(Union)]
    pub(super) enum Term {
        Number(i64),
        Sum(Sum),
        Test(Test),
    }
}

#[builtins(dialect = "shared")]
pub(super) mod functions {
    use super::terms::Term;
    use super::{Branches, Resident, Town, Watched};
    use primop::{Handle, Rest, Serde, Value};

    #[builtin]
    fn take_branches(_tree: Branches) {}

    #[builtin]
    fn take_serde_branches(_tree: Serde<Branches>) {}

    #[builtin]
    fn take_many_branches(_trees: Rest<Branches>) {}

    #[builtin]
    fn take_term(_term: Term) {}

    #[builtin]
    fn town(size: usize) -> Town {
        Town((0..size).map(|_| Handle::new(Resident(Watched(Value::Nil)))).collect())
    }

    #[builtin]
    fn same_town(town: Handle<Town>) -> Handle<Town> {
        town
    }
}

/// `[d, d]`, forty deep. Copying up to the limit would take 2^24 steps.
fn a_shared_value_is_refused_early<V: Vm>() -> Outcome {
    let vm = new_vm::<V>();
    let shared = || call!(iterated(function!((d) Return(list![Var("d"), Var("d")])), list![], 40));
    ["take_branches", "take_serde_branches", "take_many_branches"].into_iter().try_for_each(
        |name| {
            let refused = script().fails(Expr::Call(name, vec![shared()], Vec::new()), "max_items");
            takes_at_most(100_000, name, refused, &vm)
        },
    )
}

/// Each level fits `Sum` until its last field.
fn a_recursive_union_is_not_read_again_and_again<V: Vm>() -> Outcome {
    let deeper = function!((t) Return(map! {weight: 1, left: Var("t"), op: "and"}));
    let read = script().gives(call!(take_term(call!(iterated(deeper, 1, 16)))), "nil");
    takes_at_most(100, "a term of 16 levels", read, &new_vm::<V>())
}

fn a_call_does_not_visit_what_rust_holds<V: Vm>() -> Outcome {
    let busy = vec![Do(call!(same_town(Var("place")))), Do(call!(pawn(Var("n"))))];
    let calls =
        script().step(Let("place", call!(town(2000)))).step(ForIn("n", call!(squares(300)), busy));
    takes_at_most(20_000, "300 rounds of calls beside 2,000 objects", calls, &new_vm::<V>())
}
