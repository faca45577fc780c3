//! One engine that several threads use at once.
#![cfg(feature = "send")]

use crate::{engine, fails, show};
use primop::{Context, Function, Limits, Object, Result, Value, builtins, library};
use primop_host_tests::{Account, Count};
use primop_rhai::{lend, to_rhai, with_context};
use rhai::{Engine, Scope};
use std::sync::{Arc, Barrier, OnceLock, Weak};
use std::thread;

const THREADS: i64 = 4;

#[derive(Default)]
struct Hook(Option<Function>);

struct Own(i64);

#[builtins(dialect = "threads")]
mod own {
    use super::*;

    #[builtin]
    fn keep(#[state] hook: &mut Hook, function: Function) {
        hook.0 = Some(function);
    }

    #[builtin]
    fn kept(#[state] hook: &Hook) -> Option<Function> {
        hook.0.clone()
    }

    #[builtin]
    fn own_number(#[state] own: &Own) -> i64 {
        own.0
    }

    #[builtin]
    fn zeros(count: u8) -> Result<Value> {
        Ok(vec![0; count.into()].into())
    }
}

fn new() -> Engine {
    engine(library![mod own])
}

fn on_each_thread(work: impl Fn(i64) + Sync) {
    let work = &work;
    thread::scope(|threads| {
        (0..THREADS).for_each(|number| _ = threads.spawn(move || work(number)))
    });
}

#[test]
fn an_engine_moves_with_its_state_objects_and_functions() {
    let engine = new();
    engine
        .run("let account = Account::open(7); bump(); keep(|| account.balance + bump())")
        .unwrap();
    let shown = thread::spawn(move || show(&engine, "kept().call()")).join().unwrap();
    assert_eq!(shown, "9");
}

#[test]
fn threads_get_right_answers_through_callbacks_errors_and_panics() {
    const ROUNDS: i64 = 150;
    let (engine, accounts) = (new(), [(); 2].map(|()| Object::new(Account(1000))));
    engine.run("keep(|n| n + 1)").unwrap();
    on_each_thread(|number| {
        let mut scope = Scope::new();
        for (name, account) in ["a", "b"].into_iter().zip(&accounts) {
            scope.push(name, to_rhai(&engine, &account.clone().into()).unwrap());
        }
        let script = format!(
            "let sum = 0; for i in 0..{ROUNDS} {{
                sum += twice(|n| {{ bump(); n + {number} }}, 0) + kept().call(0);
                a.pay(b, 2);
                b.pay(a, 1);
                a.audit(|| bump() + b.balance);
                holding_count(|| b.balance);
                try {{ guarded(|| {{ bump(); throw {number} }}) }} catch (e) {{ sum += e }}
                if i % 50 == 0 {{ try {{ guarded(|| explode()) }} catch {{ sum += 1000 }} }}
            }} sum"
        );
        let sum = engine.eval_with_scope::<i64>(&mut scope, &script).unwrap();
        assert_eq!(sum, ROUNDS * (3 * number + 1) + 3000);
    });
    let bumps = with_context(&engine, |context| context.get::<Count>().unwrap().0).unwrap();
    let balances = accounts.each_ref().map(|it| it.borrow::<Account>().unwrap().0);
    assert_eq!((bumps, balances), (4 * THREADS * ROUNDS, [400, 1600]));
}

#[test]
fn builtins_without_state_run_at_the_same_time() {
    let (mut engine, barrier) = (new(), Barrier::new(THREADS as usize));
    engine.register_fn("meet", move || _ = barrier.wait());
    on_each_thread(|_| assert_eq!(show(&engine, "invoke(|| { meet(); bump(); meet(); 1 })"), "1"));
}

#[test]
fn and_keep_to_the_contexts_limits() {
    let engine = new();
    let limits = Limits::new().with_max_items(5).with_max_call_depth(4);
    with_context(&engine, |context| context.insert(limits)).unwrap();
    on_each_thread(|_| {
        assert_eq!(show(&engine, "zeros(5).len()"), "5");
        fails(&engine, "zeros(6)", "more than 5 items");
        fails(&engine, "let f = |f| invoke(f, f); invoke(f, f)", "more than 4 nested callbacks");
    });
    with_context(&engine, |context| *context = Context::new()).unwrap();
    assert_eq!(show(&engine, "zeros(6).len()"), "6");
}

#[test]
fn a_callback_can_wait_for_a_thread_that_uses_the_engine() {
    let (mut engine, slot) = (new(), Arc::new(OnceLock::<Weak<Engine>>::new()));
    let itself = slot.clone();
    engine.register_fn("elsewhere", move |script: &str| {
        let engine = itself.get().and_then(Weak::upgrade).unwrap();
        thread::scope(|threads| threads.spawn(|| show(&engine, script)).join().unwrap())
    });
    let engine = Arc::new(engine);
    slot.set(Arc::downgrade(&engine)).unwrap();
    assert_eq!(show(&engine, r#"invoke(|| elsewhere("bump()"))"#), r#""1""#);
}

#[test]
fn each_thread_sees_its_own_loan() {
    let (mut engine, barrier) = (new(), Barrier::new(THREADS as usize));
    engine.register_fn("meet", move || _ = barrier.wait());
    on_each_thread(|number| {
        let run = || show(&engine, "meet(); let own = own_number(); meet(); own");
        assert_eq!(lend(&engine, &Own(number), run).unwrap(), number.to_string());
    });
}
