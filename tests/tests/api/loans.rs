//! State that is lent for one run.

use crate::{Session, args, show};
use primop::embed::ContextCell;
use primop::{Callable, Context, Function, Limits, Result, Value, builtins, library};
use std::rc::Rc;

/// It is not `Send`, which a loan never needs.
struct World(Rc<i64>);

fn world(count: i64) -> World {
    World(count.into())
}

#[builtins(dialect = "loans")]
mod game {
    use super::*;

    #[builtin]
    fn count(#[state] world: &World) -> i64 {
        *world.0
    }
    #[builtin]
    fn spawn(#[state] world: &mut World) {
        *Rc::make_mut(&mut world.0) += 1;
    }
    #[builtin]
    fn maybe_count(#[state] world: Option<&World>) -> Option<i64> {
        world.map(|world| *world.0)
    }
    #[builtin]
    fn while_changing(#[state] _world: &mut World, f: Callable<'_>) -> Result<Value> {
        f.call(())
    }
    #[builtin]
    fn tick(#[state] ticks: &mut u32) -> u32 {
        *ticks += 1;
        *ticks
    }
}

fn call(context: &mut Context, name: &str, args: &[Value]) -> String {
    show(Session::new(library![mod game]).builtin(name).call(context, args))
}

#[test]
fn a_loan_lasts_for_its_closure() {
    let (mut context, mut lent) = (Context::new(), world(1));
    context.with_loan(&mut lent, |context| {
        call(context, "spawn", &[]);
        assert_eq!(call(context, "count", &[]), "2");
        assert_eq!(context.visit(|world: &World| *world.0), Some(2));
        assert!(context.get::<World>().is_none() && context.remove::<World>().is_none());
    });
    assert_eq!(*lent.0, 2);
    assert_eq!(call(&mut context, "maybe_count", &[]), "nil");
    assert!(call(&mut context, "count", &[]).starts_with("state: count: the context has no"));
}

#[test]
fn a_shared_loan_cannot_be_changed() {
    Context::new().with_loan(&world(1), |context| {
        assert_eq!(call(context, "count", &[]), "1");
        assert!(call(context, "spawn", &[]).starts_with("state: spawn:"));
        assert_eq!(context.visit_mut(|_: &mut World| ()), None);
    });
}

#[test]
fn the_newest_loan_hides_the_others() {
    let (mut context, mut outer, mut inner) = (Context::new().with(100_u32), 10_u32, 20_u32);
    context.with_loan(&mut outer, |context| {
        assert_eq!(context.with_loan(&mut inner, |context| call(context, "tick", &[])), "21");
        assert_eq!(call(context, "tick", &[]), "11");
    });
    assert_eq!(call(&mut context, "tick", &[]), "101");
}

#[test]
fn a_context_that_is_carried_off_loses_the_loan() {
    let mut stolen = Context::new().with_loan(&mut world(1), std::mem::take);
    assert_eq!(call(&mut stolen, "maybe_count", &[]), "nil");
    assert_eq!(stolen.visit(|_: &World| ()), None);
}

#[test]
#[cfg_attr(target_family = "wasm", ignore)]
fn a_panic_ends_the_loan() {
    let mut context = Context::new();
    let run = || context.with_loan(&mut world(1), |_| panic!("in the script"));
    assert!(std::panic::catch_unwind(std::panic::AssertUnwindSafe(run)).is_err());
    assert_eq!(call(&mut context, "maybe_count", &[]), "nil");
}

#[test]
fn a_callback_cannot_reach_a_loan_that_is_being_changed() {
    let inner = Function::new(|context, _| Ok(call(context, "count", &[]).into()));
    let cell = ContextCell::default();
    let script = || cell.with(|context| call(context, "while_changing", args![inner]));
    let seen = cell.with_loan(&mut world(1), script).unwrap().unwrap();
    assert!(seen.contains("is already in use"), "{seen}");
}

#[test]
fn limits_follow_every_change() {
    let items = |most| Limits::new().with_max_items(most);
    let mut context = Context::new();
    assert_eq!(context.limits(), Limits::new());
    context.insert(items(1));
    assert_eq!(context.limits(), items(1));
    *context.get_mut().unwrap() = items(2);
    assert_eq!(context.limits(), items(2));
    context.visit_mut(|limits| *limits = items(3));
    assert_eq!(context.limits(), items(3));
    assert_eq!(context.with_loan(&items(4), |context| context.limits()), items(4));
    assert_eq!(context.limits(), items(3));
    context.remove::<Limits>();
    assert_eq!(context.limits(), Limits::new());
}
