//! State, loans, limits and builtins belong to one VM and one run.

use super::builtins::{Census, Tenant};
use super::{LIBRARY, Outcome, cases, context, edition, equip, first_registry, new_vm};
use super::{script, second_registry};
use crate::Expr::Variable as Var;
use crate::Step::{Do, ForOver, Let, Return, Try};
use crate::table::{Draft, method, property};
use crate::{Expr, Vm};
use primop::{Iter, Limits, Object, Value, builtins};
use std::cell::RefCell;

cases![
    each_vm_has_its_own_state,
    a_loan_reaches_one_vm_and_ends,
    lent_limits_reach_one_vm_and_end,
    an_object_has_the_members_of_the_vm_that_holds_it,
    a_kept_function_never_gets_another_vms_state,
    a_vm_outlives_its_sibling,
    installs_share_a_context_and_the_later_wins,
];

thread_local!(static POST: RefCell<Value> = RefCell::default());

#[derive(Object)]
pub(super) struct Inbox;

#[builtins(dialect = "shared")]
impl Inbox {
    #[builtin(iter)]
    fn letters(&self, #[state] tenant: &Tenant) -> Iter<&'static str> {
        Iter::new([tenant.0])
    }

    #[builtin]
    fn reader(&self, #[state] tenant: &Tenant) -> &'static str {
        tenant.0
    }
}

#[builtins(dialect = "shared")]
pub(super) mod functions {
    use super::{Inbox, POST};
    use crate::checks::Checks;
    use primop::Value;

    #[builtin]
    fn inbox() -> Inbox {
        Inbox
    }

    /// Leaves a value for another VM, as an application may.
    #[builtin]
    fn post(value: Value) {
        POST.replace(value);
    }

    #[builtin]
    fn posted() -> Value {
        POST.take()
    }

    #[builtin]
    fn failed_or_gave(#[state] checks: &mut Checks, found: Value, wanted: Value) -> bool {
        checks.caught.take().is_some() || found == wanted
    }
}

fn two_vms<V: Vm>() -> (V, V) {
    let first = new_vm::<V>();
    let second = equip(first.sibling(), context("second"));
    (first, second)
}

/// Asks for the tenant directly, in a callback and by a method.
fn tenant_is(literal: &'static str) -> Draft {
    script()
        .gives(call!(tenant()), literal)
        .gives(call!(invoke(call!(wrapped(function!(() Return(call!(tenant()))))))), literal)
        .step(Let("mail", call!(inbox())))
        .gives(method("mail", "reader", Vec::new()), literal)
}

fn each_vm_has_its_own_state<V: Vm>() -> Outcome {
    let (first, second) = two_vms::<V>();
    tenant_is(r#""first""#).gives(call!(bump()), "1").run(&first)?;
    tenant_is(r#""second""#).gives(call!(bump()), "1").run(&second)?;
    tenant_is(r#""first""#).gives(call!(bump()), "2").run(&first)
}

fn a_loan_reaches_one_vm_and_ends<V: Vm>() -> Outcome {
    let (first, second) = (new_vm::<V>(), equip(V::new(), context("second")));
    first.lend(&Tenant("guest"), || {
        tenant_is(r#""second""#).run(&second)?;
        second.lend(&Tenant("other"), || {
            tenant_is(r#""guest""#).run(&first)?;
            tenant_is(r#""other""#).run(&second)
        })
    })?;
    tenant_is(r#""first""#).run(&first)
}

fn lent_limits_reach_one_vm_and_end<V: Vm>() -> Outcome {
    let (tight, loose) = (Limits::new().with_max_items(3), Limits::new());
    let (open, strict) = (new_vm::<V>(), equip(V::new(), context("second").with(tight.clone())));
    let sums = || call!(row_sums(list![list![1, 2, 3, 4]]));
    let refused = || script().fails(sums(), "max_items");
    let taken = || script().gives(sums(), "[10]");
    open.lend(&tight, || refused().run(&open))?;
    taken().run(&open)?;
    open.lend(&loose, || refused().run(&strict))?;
    strict.lend(&loose, || taken().run(&strict))?;
    refused().run(&strict)?;
    strict.lend(&tight, || taken().run(&open))
}

fn an_object_has_the_members_of_the_vm_that_holds_it<V: Vm>() -> Outcome {
    let (first, second) = two_vms::<V>();
    let mut sandbox = first.sibling();
    sandbox.install(&first_registry(), Some(context("sandbox")));
    let allowed = second_registry().filter(|it| !matches!(it.name(), "letters" | "reader"));
    sandbox.install(&allowed, None);

    let send = || script().step(Do(call!(post(call!(inbox()))))).run(&first);
    let receive = || script().step(Let("mail", call!(posted())));
    let read = || method("mail", "reader", Vec::new());
    let walk = || {
        let each = ForOver("letter", Var("it"), vec![Do(call!(see(Var("letter"))))]);
        call!(invoke(function!((it) each), Var("mail")))
    };
    send()?;
    let own = receive().gives(read(), r#""second""#).step(Do(walk()));
    own.gives(call!(seen()), r#"["second"]"#).run(&second)?;
    send()?;
    receive().fails(read(), "").step(Try(walk())).gives(call!(seen()), "[]").run(&sandbox)
}

fn a_kept_function_never_gets_another_vms_state<V: Vm>() -> Outcome {
    let (first, second) = two_vms::<V>();
    let ask = || function!(() Return(call!(tenant())));
    [ask(), call!(wrapped(ask()))].into_iter().try_for_each(|function| {
        script().step(Do(call!(post(function)))).run(&first)?;
        script()
            .step(Try(call!(stash(call!(invoke(call!(posted())))))))
            .gives(call!(failed_or_gave(call!(stashed()), "first")), "true")
            .run(&second)
    })
}

fn a_vm_outlives_its_sibling<V: Vm>() -> Outcome {
    let (first, second) = two_vms::<V>();
    let gifts = list![call!(pawn(7)), function!(() Return(1.into()))];
    script().step(Do(call!(post(gifts)))).run(&first)?;
    let [pawn, function] = POST.take().to::<[Value; 2]>().map_err(|error| error.to_string())?;
    drop(first);
    POST.set(function);
    script().step(Try(call!(invoke(call!(posted()))))).run(&second)?;
    POST.set(pawn);
    tenant_is(r#""second""#).gives(property(call!(posted()), "number"), "7").run(&second)
}

fn installs_share_a_context_and_the_later_wins<V: Vm>() -> Outcome {
    let (mut first, second) = two_vms::<V>();
    script().gives(call!(bump()), "1").step(Do(call!(stash(call!(pawn(7)))))).run(&first)?;
    first.install(&edition(LIBRARY, 2, &Census::default()), None);
    tenant_is(r#""first""#)
        .gives(list![call!(edition()), call!(bump())], "[2, 2]")
        .gives(property(call!(stashed()), "number"), "7")
        .run(&first)?;
    script().gives(call!(edition()), "1").run(&second)
}
