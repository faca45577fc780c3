//! State that is lent for one run.

use crate::{Session, args, show};
use primop::embed::{ContextCell, HostFunction, ScopedVm, VmRequest};
use primop::{Callable, Context, Function, Limits, Result, Value, builtins, library};
use primop::{Error, Host, Peek, Scope};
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
    fn passing_on(
        #[state] scope: Scope<'_>,
        #[state] world: &mut World,
        f: Callable<'_>,
    ) -> Result<i64> {
        scope.with_loan(&mut *world, || f.call::<Value>(()))??;
        Ok(*world.0)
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
        assert!(call(context, "spawn", &[]).ends_with("was lent only for reading"));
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

#[test]
fn a_builtin_can_pass_its_state_on_to_a_callback() {
    let spawn = Function::new(|context, _| Ok(call(context, "spawn", &[]).into()));
    let (mut context, mut lent) = (Context::new(), world(1));
    assert_eq!(context.with_loan(&mut lent, |it| call(it, "passing_on", args![spawn])), "2");
}

/// A VM that borrows its code, with values that borrow from that.
struct Machine<'code> {
    code: &'code [&'code str],
}

#[derive(Clone, Debug, PartialEq)]
enum Word<'code> {
    Int(i64),
    Routine(&'code str),
}

struct AnyMachine;

impl ScopedVm for AnyMachine {
    type Vm<'v> = Machine<'v>;
}

/// A routine by its place in the code.
struct Stashed(usize);

impl HostFunction for Stashed {}

impl<'code> Host for Word<'code> {
    type Vm = Machine<'code>;

    fn peek(&self) -> Peek<'_> {
        if let Self::Int(int) = self { Peek::Int(*int) } else { Peek::Function }
    }
    fn make_nil(_: &mut Self::Vm) -> Result<Self> {
        Ok(Self::Int(0))
    }
    fn make_bool(_: &mut Self::Vm, value: bool) -> Result<Self> {
        Ok(Self::Int(value.into()))
    }
    fn make_int(_: &mut Self::Vm, value: i64) -> Result<Self> {
        Ok(Self::Int(value))
    }
    fn make_float(_: &mut Self::Vm, _: f64) -> Result<Self> {
        Err(Error::value("no floats"))
    }
    fn make_str(_: &mut Self::Vm, _: &str) -> Result<Self> {
        Err(Error::value("no strings"))
    }
    fn call(&self, _: &mut Self::Vm, _: &mut Context, _: &[Self]) -> Result<Self> {
        let Self::Routine(source) = self else { return Err(Error::value("no routine")) };
        source.parse().map(Self::Int).map_err(Error::value)
    }
    fn to_value(&self, vm: &mut Self::Vm) -> Result<Option<Value>> {
        let place = vm.code.iter().position(|source| *self == Self::Routine(source));
        Ok(place.map(|place| Function::hosted(Stashed(place)).into()))
    }
    fn from_value(vm: &mut Self::Vm, value: &Value) -> Result<Option<Self>> {
        let Value::Function(function) = value else { return Ok(None) };
        Ok(function.payload().map(|Stashed(place)| Self::Routine(vm.code[*place])))
    }
    fn lend_scoped(vm: &mut Self::Vm, request: VmRequest<'_>) {
        request.offer::<AnyMachine>(vm);
    }
}

#[builtins(dialect = "loans_vm")]
mod machine {
    use super::*;

    #[builtin]
    fn routines(#[state] scope: Scope<'_>) -> Result<usize> {
        scope.with_vm::<AnyMachine, _>(|machine| machine.code.len())
    }
    #[builtin]
    fn twice_over(#[state] scope: Scope<'_>) -> Result<()> {
        scope.with_vm::<AnyMachine, _>(|_| scope.with_vm::<AnyMachine, _>(|_| ()))?
    }
    #[builtin]
    fn keep(#[state] kept: &mut Vec<Function>, routine: Function) {
        kept.push(routine);
    }
    #[builtin]
    fn run_kept(#[state] scope: Scope<'_>, #[state] kept: &mut Vec<Function>) -> Result<i64> {
        scope.call(&kept.remove(0), ())
    }
}

#[test]
fn a_vm_with_a_lifetime_is_lent_and_hands_over_functions() {
    let (source, mut session) = (String::from("1 42"), Session::new(library![mod machine]));
    let code: Vec<_> = source.split(' ').collect();
    let mut run = |name, args: &[_]| {
        session.builtin(name).call_with(&mut Machine { code: &code }, &mut session.context, args)
    };
    assert_eq!(run("routines", &[]).unwrap(), Word::Int(2));
    assert_eq!(run("twice_over", &[]).unwrap_err().kind(), primop::ErrorKind::State);
    (0..2).for_each(|_| assert!(run("keep", &[Word::Routine(code[1])]).is_ok()));
    assert_eq!(run("run_kept", &[]).unwrap(), Word::Int(42));
    let kept = session.context.remove::<Vec<Function>>().unwrap();
    assert!(show(kept[0].call(&mut session.context, &[])).contains("use `scope.call`"));
    assert!(session.show("routines", &[]).contains("this host does not lend a"));
}
