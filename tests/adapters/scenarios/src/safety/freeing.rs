//! What is let go is freed.

use super::builtins::Census;
use super::{LIBRARY, Outcome, cases, context, edition, ensure, equip, new_vm, script};
use crate::Expr::Variable as Var;
use crate::Step::{Do, ForIn, Let, Return, SetProperty};
use crate::table::{Draft, account, method, property};
use crate::{Expr, Vm};
use primop::{Object, builtins};

cases![
    cycles_of_handles_go_with_their_vm,
    what_the_context_keeps_goes_with_its_vm,
    a_cycle_that_another_vm_holds_stays_whole,
    a_replaced_install_is_freed,
    a_panic_in_a_destructor_leaves_nothing_borrowed,
];

#[derive(Object)]
struct Squib;

impl Drop for Squib {
    fn drop(&mut self) {
        panic!("a destructor panics, as this test expects");
    }
}

#[builtins(dialect = "shared")]
pub(super) mod functions {
    use super::Squib;
    use crate::{Account, Count};
    use primop::{Function, Object, Result, Scope};

    /// The call holds the last reference to the squib, and drops that as it ends.
    #[builtin]
    fn misfire(
        #[state] scope: Scope<'_>,
        #[state] count: &mut Count,
        account: Option<&mut Account>,
    ) -> Result<()> {
        let make = Function::new(|_, _| Ok(Object::new(Squib).into()));
        let _squib: &Squib = scope.call(&make, ())?;
        count.0 += 1;
        account.into_iter().for_each(|account| account.0 += 1);
        Ok(())
    }
}

fn is_freed_with_its_vm<V: Vm>(script: Draft) -> Outcome {
    let census = Census::default();
    script.run(&equip(V::new(), context("first").with(census.clone())))?;
    ensure(census.alive() == 0, format!("{} objects outlive their VM", census.alive()))
}

fn cycles_of_handles_go_with_their_vm<V: Vm>() -> Outcome {
    let link = vec![
        Let("a", call!(pawn(1))),
        Let("b", call!(pawn(2))),
        SetProperty("a", "partner", Var("b")),
        SetProperty("b", "partner", Var("a")),
        Let("c", call!(pawn(3))),
        Do(method("c", "carry", vec![list![map! {k: Var("c")}]])),
    ];
    is_freed_with_its_vm::<V>(script().step(ForIn("n", call!(squares(100)), link)))
}

fn what_the_context_keeps_goes_with_its_vm<V: Vm>() -> Outcome {
    is_freed_with_its_vm::<V>(
        script()
            .step(Let("a", call!(pawn(1))))
            .step(Do(call!(on(function!(() Return(Var("a")))))))
            .step(Do(call!(on(call!(wrapped(function!(() Return(Var("a")))))))))
            .step(Do(call!(stash(list![call!(pawn(2))])))),
    )
}

fn a_cycle_that_another_vm_holds_stays_whole<V: Vm>() -> Outcome {
    let (first, second) = (new_vm::<V>(), new_vm::<V>());
    script()
        .step(Let("a", call!(pawn(1))))
        .step(Let("b", call!(pawn(2))))
        .step(SetProperty("a", "partner", Var("b")))
        .step(SetProperty("b", "partner", Var("a")))
        .step(Do(call!(post(Var("a")))))
        .run(&first)?;
    script().step(Do(call!(stash(call!(posted()))))).run(&second)?;
    drop(first);
    let partner = |pawn| property(pawn, "partner");
    script().gives(property(partner(partner(call!(stashed()))), "number"), "1").run(&second)
}

fn a_replaced_install_is_freed<V: Vm>() -> Outcome {
    let (mut vm, census) = (new_vm::<V>(), Census::default());
    for number in 2..=6 {
        vm.install(&edition(LIBRARY, number, &census), None);
        script().step(Do(call!(edition()))).step(Do(call!(pawn(1)))).run(&vm)?;
    }
    script().gives(call!(edition()), "6").run(&vm)?;
    (0..3).for_each(|_| vm.collect());
    ensure(census.alive() == 1, format!("{} of 5 editions are alive", census.alive()))?;
    drop(vm);
    ensure(census.alive() == 0, "the last edition outlives its VM")
}

fn a_panic_in_a_destructor_leaves_nothing_borrowed<V: Vm>() -> Outcome {
    script()
        .step(Let("a", account(0)))
        .step(Do(call!(succeeds(function!(() Do(call!(misfire(Var("a")))))))))
        .gives(property(Var("a"), "balance"), "1")
        .gives(call!(bump()), "2")
        .run(&new_vm::<V>())
}
