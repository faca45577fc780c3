use crate::{Session, args};
use primop::{Context, ErrorKind, Function, Output, Value, builtins, library};
use std::panic::{AssertUnwindSafe, catch_unwind};

#[derive(Default)]
struct Count(i64);
struct Step(i64);

#[builtins]
mod lib {
    use super::{Count, Step};
    use primop::{Callable, Output, Result};

    type Counter<'a> = &'a mut Count;

    #[builtin]
    fn bump(
        #[state] count: Counter<'_>,
        #[default(1)] times: i64,
        #[state] step: Option<&Step>,
    ) -> i64 {
        count.0 += times * step.map_or(1, |step| step.0);
        count.0
    }

    #[builtin]
    fn step(#[state] a: &Step, #[state] b: &Step) -> i64 {
        a.0 + b.0
    }

    #[builtin]
    fn twice(#[state] _a: &mut Count, #[state] _b: &Count) {}

    #[builtin]
    fn holding(#[state] count: &mut Count, f: Callable<'_>) -> Result<i64> {
        count.0 += 1;
        f.call::<()>(())?;
        count.0 += 1;
        Ok(count.0)
    }

    #[builtin]
    fn explode(#[state] _count: &mut Count) {
        panic!("expected in this test");
    }

    #[builtin(effects(output))]
    fn report(#[state] output: &mut Output) -> Result<()> {
        output.write_out("out")?;
        output.write_err("err")
    }
}

fn session() -> Session {
    Session::new(library![mod lib])
}

#[test]
fn state_is_made_once_for_each_context_and_unseen_by_scripts() {
    let mut s = session();
    assert_eq!(s.signature("bump"), "bump(times: int = 1) -> int");
    assert_eq!([s.show("bump", &[]), s.show("bump", args![2])], ["1", "3"]);
    s.context.insert(Step(10));
    assert_eq!(s.show("bump", &[]), "13");
    assert_eq!(s.context.remove::<Count>().unwrap().0, 13);
    assert_eq!(session().show("bump", &[]), "1");
}

#[test]
fn missing_state_names_its_type() {
    let mut s = session();
    let wanted =
        "state: step: the context has no `api::state::Step`; add one with `Context::insert`";
    assert_eq!(s.show("step", &[]), wanted);
    s.context.insert(Step(2));
    assert_eq!(s.show("step", &[]), "4");
}

#[test]
fn state_is_never_aliased() {
    let mut s = session();
    assert_eq!(s.error("twice", &[]).kind(), ErrorKind::State);
    let bump = s.builtin("bump");
    let reenter = Function::new(move |context, _| {
        assert!(context.get::<Count>().is_none() && context.get_mut::<Count>().is_none());
        bump.call(context, &[])
    });
    assert_eq!(
        s.show("holding", args![reenter]),
        "state: bump: `api::state::Count` is already in use by this or an outer call"
    );
    assert_eq!(s.show("bump", &[]), "2");
}

#[test]
fn held_state_outlives_a_replaced_context() {
    let replace = Function::new(|context, _| {
        *context = Context::new();
        Ok(Value::Nil)
    });
    let mut s = session();
    assert_eq!(s.show("holding", args![replace]), "2");
    assert_eq!(s.show("bump", &[]), "1");
}

#[test]
#[cfg_attr(panic = "abort", ignore = "catches a panic")]
fn a_panic_releases_state() {
    let mut s = session();
    assert!(catch_unwind(AssertUnwindSafe(|| s.call("explode", &[]))).is_err());
    assert_eq!(s.show("bump", &[]), "1");
}

#[test]
fn output_goes_to_the_contexts_sinks() {
    let mut s = session();
    s.context.insert(Output::captured());
    s.call("report", &[]).unwrap();
    let output = s.context.get_mut::<Output>().unwrap();
    assert_eq!([output.take_out(), output.take_err(), output.take_out()], ["out", "err", ""]);
    s.context.insert(Output::new(std::io::Cursor::new([0; 1]), std::io::sink()));
    assert_eq!(s.error("report", &[]).kind(), ErrorKind::State);
}
