//! The `send` feature.

use crate::{Session, args, show};
use primop::embed::{ContextCell, Thrown};
use primop::{AsyncCallback, AsyncScope, ErrorKind, Progress, Reply, Started, Task};
use primop::{Callable, Context, Function, Handle, Iter, List, Locked, Map, Object, Result, Value};
use primop::{WeakObject, builtins, library};
use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::pin::Pin;
use std::sync::{Arc, Barrier, Mutex};
use std::task::Waker;
use std::thread;

/// It is `Send` but not `Sync`, so two threads inside it at once would be a race.
#[derive(Default, Object)]
struct Tally(Cell<i64>);

impl Tally {
    fn bump(&self) -> i64 {
        let next = self.0.get() + 1;
        if next % 64 == 0 {
            thread::yield_now();
        }
        self.0.set(next);
        next
    }
}

#[builtins(dialect = "threads")]
mod shared {
    use super::*;

    #[builtin]
    fn bump(#[state] tally: &Tally) -> i64 {
        tally.bump()
    }
    #[builtin]
    fn bump_object(tally: &Tally) -> i64 {
        tally.bump()
    }
    #[builtin]
    fn holding(#[state] _tally: &Tally, f: Callable<'_>) -> Result<Value> {
        f.call(())
    }
}

fn call(context: &mut Context, name: &str, args: &[Value]) -> String {
    show(Session::new(library![mod shared]).builtin(name).call(context, args))
}

fn on_threads<R: Send>(count: usize, work: impl Fn(usize) -> R + Sync) -> Vec<R> {
    thread::scope(|scope| {
        let work = &work;
        let running: Vec<_> = (0..count).map(|index| scope.spawn(move || work(index))).collect();
        running.into_iter().map(|thread| thread.join().unwrap()).collect()
    })
}

#[test]
fn a_context_moves_with_its_state_objects_and_functions() {
    fn is_shared<T: Send + Sync>() {}
    is_shared::<(Value, WeakObject, Handle<Tally>, ContextCell, Thrown<Cell<u8>>)>();
    let mut context = Context::new().with(Function::new(|_, _| Ok(7.into())));
    call(&mut context, "bump", &[]);
    let (object, mut items) = (Value::from(Tally::default()), Iter::new([1, 2]));
    let moved = thread::spawn(move || {
        let kept = context.remove::<Function>().unwrap();
        let results = [
            call(&mut context, "bump", &[]),
            call(&mut context, "bump_object", &[object]),
            show(kept.call(&mut context, &[])),
        ];
        (results.join(" "), items.next().unwrap().unwrap())
    });
    assert_eq!(moved.join().unwrap(), ("2 1 7".into(), 1));
}

#[test]
fn threads_take_turns_at_objects_lists_and_maps() {
    let (tally, list, map) = (Object::new(Tally::default()), List::new(), Map::new());
    let bump = Session::new(library![mod shared]).builtin("bump_object");
    on_threads(4, |_| {
        for _ in 0..2000 {
            let number = bump.call(&mut Context::new(), args![tally.clone()]).unwrap();
            map.insert(number.clone(), ());
            list.push(number);
        }
    });
    assert_eq!(
        (tally.borrow::<Tally>().unwrap().0.get(), list.len(), map.len()),
        (8000, 8000, 8000)
    );
}

#[test]
fn threads_share_a_cell_through_callbacks_and_panics() {
    let (cell, bump) = (ContextCell::default(), Session::new(library![mod shared]).builtin("bump"));
    let script = || cell.with(|context| bump.call(context, &[]).unwrap()).unwrap();
    on_threads(4, |_| {
        let failing = || cell.with(|it| cell.lend(it, || std::panic::resume_unwind(Box::new(()))));
        for _ in 0..1000 {
            cell.with(|context| cell.call_back(context, script)).unwrap().unwrap();
            assert!(catch_unwind(AssertUnwindSafe(failing)).is_err());
        }
    });
    assert_eq!(script(), 4001.into());
}

#[test]
fn of_two_threads_that_would_wait_for_each_other_one_is_refused() {
    let (objects, cells) =
        ([(); 2].map(|()| Handle::<Tally>::default()), [(); 2].map(|()| ContextCell::default()));
    let both = Barrier::new(2);
    let mut got_second = on_threads(2, |own| {
        let _first = objects[own].borrow().unwrap();
        both.wait();
        objects[1 - own].borrow().is_ok()
    });
    got_second.extend(on_threads(2, |own| {
        let cross = |_: &mut Context| (both.wait(), cells[1 - own].with(|_| ())).1.is_ok();
        cells[own].with(cross).unwrap()
    }));
    assert!(got_second.chunks(2).all(|pair| pair[0] != pair[1]), "{got_second:?}");
}

#[test]
fn locks_taken_in_one_order_are_never_refused() {
    let locks = [(); 3].map(|()| Locked::new(Tally::default()));
    on_threads(6, |index| {
        for _ in 0..2000 {
            let held: Vec<_> = locks[index % 3..].iter().map(Locked::borrow).collect();
            held.iter().for_each(|tally| _ = tally.bump());
        }
    });
    assert_eq!(locks.map(|lock| lock.into_inner().0.get()), [4000, 8000, 12000]);
}

#[test]
fn state_that_a_builtin_holds_is_out_of_reach_for_another_thread() {
    let carry_off = Function::new(|context, _| {
        let mut stolen = std::mem::take(context);
        let elsewhere = || (stolen.get::<Tally>().is_some(), call(&mut stolen, "bump", &[]));
        let (is_found, called) = thread::scope(|scope| scope.spawn(elsewhere).join().unwrap());
        *context = stolen;
        Ok((!is_found && called.contains("already in use")).into())
    });
    assert_eq!(call(&mut Context::new(), "holding", args![carry_off]), "true");
}

#[test]
fn each_thread_sees_its_own_loan() {
    let (cell, all) = (ContextCell::default(), Barrier::new(3));
    let seen = on_threads(3, |index| {
        let script = || {
            all.wait();
            let seen = cell.with(|context| call(context, "bump", &[])).unwrap();
            all.wait();
            seen
        };
        let own = Tally(Cell::new(10 * index as i64));
        if index == 0 { script() } else { cell.with_loan(&own, script).unwrap() }
    });
    assert_eq!(seen, ["1", "11", "21"]);
}

/// Each task that is alive holds a reference to the inner `Arc`.
#[derive(Object)]
struct Ledger(i64, Arc<()>);

#[builtins(dialect = "threads_async")]
mod waiting {
    use super::*;

    #[builtin]
    async fn deposit(ledger: &mut Ledger, f: AsyncCallback<(), i64>) -> Result<()> {
        let (before, _held) = (ledger.0, ledger.1.clone());
        ledger.0 = before + f.call(()).await?;
        Ok(())
    }
    #[builtin]
    async fn audit(#[state] shared: &Arc<()>, ledger: &Ledger, f: AsyncCallback<()>) -> Result<()> {
        let (before, _held) = (ledger.0, shared.clone());
        f.call(()).await?;
        assert_eq!(ledger.0, before);
        Ok(())
    }
    #[builtin]
    async fn count(#[state] scope: AsyncScope) -> Result<i64> {
        scope.with_state(|tally: &mut Tally| tally.bump()).await
    }
}

/// Threads start tasks, and take over each other's to step, answer or drop, while the context is
/// replaced under them.
#[test]
fn tasks_are_stepped_and_cancelled_from_any_thread() {
    let (session, witness) = (Session::new(library![mod waiting]), Arc::new(()));
    let builtins = ["deposit", "audit", "count"].map(|name| session.builtin(name));
    let fresh = || Context::new().with(witness.clone()).with(Tally::default());
    let (cell, ledgers) =
        (ContextCell::new(fresh()), [(); 3].map(|()| Handle::new(Ledger(0, witness.clone()))));
    let (tasks, replies) = (Mutex::new(Vec::<Task>::new()), Mutex::new(Vec::<Reply>::new()));
    let step = |mut task: Task| {
        _ = Pin::new(&mut task).poll(&mut std::task::Context::from_waker(Waker::noop()));
        match cell.with(|context| task.step::<Value>(&mut (), context)).unwrap() {
            Ok(Progress::Done(_)) => return i64::from(task.entry().name() == "deposit"),
            Ok(Progress::Call(call)) => replies.lock().unwrap().push(call.into_reply()),
            Ok(_) => {}
            Err(error) => {
                assert_eq!(error.kind(), ErrorKind::State);
                return 0;
            }
        }
        tasks.lock().unwrap().insert(0, task);
        0
    };
    let answer = |reply: Reply| {
        cell.with(|context| reply.send(&mut (), context, Ok(Value::from(1)))).unwrap();
    };
    let deposits = on_threads(4, |index| {
        let (mut random, mut deposits) = (index as u64 + 1, 0);
        for _ in 0..3000 {
            random = random.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
            let [action, which, ledger] = [33, 43, 53].map(|shift| (random >> shift) as usize);
            let (task, reply) = (|| tasks.lock().unwrap().pop(), || replies.lock().unwrap().pop());
            match action % 32 {
                0 => drop(cell.with(|context| std::mem::replace(context, fresh()))),
                1 => drop(reply()),
                2 => drop(task()),
                3..=8 => {
                    let args = [
                        ledgers[ledger % 3].clone().into(),
                        Function::new(|_, _| Ok(Value::Nil)).into(),
                    ];
                    let args: &[Value] = if which % 3 == 2 { &[] } else { &args };
                    match cell.with(|it| builtins[which % 3].start(&mut (), it, args, &[])).unwrap()
                    {
                        Ok(Started::Waiting(task)) => tasks.lock().unwrap().push(task),
                        other => assert_eq!(other.unwrap_err().kind(), ErrorKind::State),
                    }
                }
                9..=14 => reply().into_iter().for_each(answer),
                _ => deposits += task().map_or(0, step),
            }
        }
        deposits
    });
    drop((tasks, replies, cell));
    let total: i64 = ledgers.map(|ledger| ledger.take().unwrap().0).iter().sum();
    assert_eq!((total, Arc::strong_count(&witness)), (deposits.iter().sum(), 1));
    assert!(total > 0);
}
