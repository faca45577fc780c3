//! Async builtins, polled by hand as a host would.

use crate::{Session, args, list};
use primop::embed::Callee;
use primop::{
    ErrorKind, Function, Map, Object, Progress, Result, Started, Task, Value, builtins, library,
};
use std::pin::Pin;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::task::{Context, Poll, Wake, Waker};

/// Is pending once.
async fn pause() {
    let mut is_over = false;
    std::future::poll_fn(|task| {
        task.waker().wake_by_ref();
        if std::mem::replace(&mut is_over, true) { Poll::Ready(()) } else { Poll::Pending }
    })
    .await;
}

#[derive(Default)]
struct Total(i64, Arc<()>);

#[derive(Object)]
struct Door(i64);

#[builtins]
impl Door {
    #[builtin]
    async fn knock(&self) -> i64 {
        pause().await;
        self.0
    }

    #[builtin]
    async fn turn(&mut self, #[default] other: Option<&mut Self>) {
        pause().await;
        self.0 += other.map_or(1, |other| std::mem::take(&mut other.0));
    }

    #[builtin]
    async fn remove(self, _reason: &str) -> i64 {
        pause().await;
        self.0
    }
}

#[builtins]
mod lib {
    use super::{Total, pause};
    use primop::{AsyncCallback, AsyncScope, Callable, Error, Function, Multi, Result, Scope};

    #[builtin]
    async fn join(
        text: &str,
        numbers: &[u16],
        end: Option<&str>,
        #[named]
        #[default("-")]
        by: &str,
    ) -> String {
        pause().await;
        format!("{text}{by}{numbers:?}{}", end.unwrap_or("."))
    }

    #[builtin]
    async fn refuse(n: u8) -> Result<&'static str> {
        pause().await;
        if n == 0 { Ok("none") } else { Err(Error::value("is too many").at(1)) }
    }

    #[builtin]
    async fn hold(#[state] total: &mut Total, n: i64) -> i64 {
        pause().await;
        total.0 += n;
        total.0
    }

    #[builtin]
    async fn visit(#[state] scope: AsyncScope, n: i64) -> Result<i64> {
        pause().await;
        scope.with_state(move |total: &mut Total| std::mem::replace(&mut total.0, n)).await
    }

    #[builtin]
    fn total(#[state] total: &Total) -> i64 {
        total.0
    }

    #[builtin]
    async fn ask(f: AsyncCallback<(i64, String), Multi<(u8, bool)>>) -> Result<u8> {
        Ok(f.call((1, "a".into())).await?.0.0)
    }

    #[builtin]
    fn cannot_wait(_: AsyncCallback<()>) {}

    #[builtin(name = "either")]
    fn at_once(n: i64) -> i64 {
        n
    }

    #[builtin(name = "either")]
    async fn later(text: String) -> String {
        text
    }

    #[builtin]
    fn nests(_: Option<Callable<'_>>) {}

    #[builtin]
    fn nests_kept(#[state] _scope: Scope<'_>) {}

    #[builtin]
    fn keeps(_: Function) {}
}

fn session() -> Session {
    Session::new(library![mod lib, impl Door])
}

#[derive(Default)]
struct Wakes(AtomicUsize);

impl Wake for Wakes {
    fn wake(self: Arc<Self>) {
        self.0.fetch_add(1, Relaxed);
    }
}

impl Session {
    fn start(&mut self, name: &str, args: &[Value]) -> Result<Task> {
        match Callee::new(&self.builtin(name)).start(&mut (), &mut self.context, args)? {
            Started::Waiting(task) => Ok(task),
            Started::Done(result) => panic!("{name} gave {result} at once"),
        }
    }

    fn turn(&mut self, task: &mut Task, waker: &Waker) -> Result<Progress<Value>> {
        _ = Pin::new(&mut *task).poll(&mut Context::from_waker(waker));
        task.step(&mut (), &mut self.context)
    }

    fn finish(&mut self, task: Result<Task>) -> String {
        let run = task.and_then(|task| {
            let mut vm = ();
            let mut all = std::pin::pin!(task.complete::<Value>(&mut vm, &mut self.context));
            let poll = |_| all.as_mut().poll(&mut Context::from_waker(Waker::noop()));
            let ready = |poll| if let Poll::Ready(result) = poll { Some(result) } else { None };
            (0..10).map(poll).find_map(ready).expect("the task ends")
        });
        run.map_or_else(|error| format!("{}: {error}", error.kind()), |value| value.to_string())
    }

    fn wait(&mut self, name: &str, args: &[Value]) -> String {
        let task = self.start(name, args);
        self.finish(task)
    }
}

#[test]
fn arguments_are_checked_at_the_call_and_outlive_it() {
    let mut s = session();
    let task = s.start("join", args!["a", list![1, 2], (), Map::from_iter([("by", "+")])]);
    assert_eq!(s.finish(task), r#""a+[1, 2].""#);
    assert_eq!(s.wait("join", args!["a", list![], "!"]), r#""a-[]!""#);
    let error = s.start("join", args!["a", list![-1], ()]).unwrap_err();
    assert_eq!(
        error.to_string(),
        "join: argument 2 (numbers) at [0] must be from 0 to 65535, not -1"
    );
    assert_eq!(s.wait("refuse", args![0]), "\"none\"");
    assert_eq!(s.wait("refuse", args![1]), "value: refuse: argument 1 (n): is too many");
}

#[test]
fn a_caller_that_cannot_wait_is_refused_and_uses_nothing_up() {
    let (mut s, door) = (session(), Value::from(Door(3)));
    let refusal = "unsupported: remove: is async, and this caller cannot wait";
    assert_eq!(s.show("remove", args![door.clone(), "why"]), refusal);
    assert_eq!(s.wait("remove", args![door.clone(), "why"]), "3");
    assert!(s.wait("knock", &[door]).ends_with("was used up by an earlier call"));
    let function = Function::new(|_, _| Ok(Value::Nil));
    assert!(s.show("cannot_wait", args![function]).contains("only an `async fn` can await"));
}

#[test]
fn only_the_async_overload_waits() {
    let mut s = session();
    let started = s.builtin("either").start(&mut (), &mut s.context, args![1], &[]);
    assert!(matches!(started, Ok(Started::Done(Value::Int(1)))));
    assert_eq!([s.wait("either", args!["a"]), s.show("either", args![2])], ["\"a\"", "2"]);
}

#[test]
fn an_object_stays_borrowed_until_the_task_ends_or_is_dropped() {
    let (mut s, door) = (session(), Object::new(Door(1)));
    let readers = [(); 2].map(|()| s.start("knock", args![door.clone()]));
    let refusal = "state: turn: argument 1 (self): this Door is already in use";
    assert_eq!(s.wait("turn", args![door.clone()]), refusal);
    assert_eq!(readers.map(|task| s.finish(task)), ["1", "1"]);
    let mut writer = s.start("turn", args![door.clone()]).unwrap();
    assert!(matches!(s.turn(&mut writer, Waker::noop()), Ok(Progress::Waiting)));
    assert!(door.borrow::<Door>().is_err());
    drop(writer);
    assert!(!door.is_shared());
    assert_eq!(s.wait("turn", args![door.clone(), Door(5)]), "nil");
    assert_eq!(door.borrow::<Door>().unwrap().0, 6);
}

#[test]
fn held_state_is_refused_to_others_and_freed_after_its_context() {
    let mut s = session();
    assert_eq!(s.wait("hold", args![2]), "2");
    let witness = Arc::downgrade(&s.context.get::<Total>().unwrap().1);
    let task = s.start("hold", args![3]);
    assert_eq!(s.error("total", &[]).kind(), ErrorKind::State);
    s.context = primop::Context::new();
    assert_eq!(s.finish(task), "5");
    assert!(witness.upgrade().is_none());
}

#[test]
fn lent_state_can_be_visited_but_not_held() {
    let (mut s, mut total) = (session(), Total(7, Arc::new(())));
    assert!(s.wait("visit", args![1]).contains("the context has no `api::tasks::Total`"));
    let (hold, mut task) = (s.builtin("hold"), s.start("visit", args![1]).unwrap());
    s.context.with_loan(&mut total, |context| {
        let refused = hold.start(&mut (), context, args![1], &[]).map(|_: Started<Value>| ());
        assert!(refused.unwrap_err().detail().contains("is only lent"));
        for _ in 0..2 {
            _ = Pin::new(&mut task).poll(&mut Context::from_waker(Waker::noop()));
            task.step::<Value>(&mut (), context).unwrap();
        }
    });
    assert_eq!((s.finish(Ok(task)).as_str(), total.0), ("7", 1));
}

#[test]
fn the_host_runs_a_callback_and_its_reply_wakes_the_task() {
    let (mut s, wakes) = (session(), Arc::new(Wakes::default()));
    let function = Function::new(|_, _| panic!("the host runs it in its own way"));
    let mut ask = |reply: Option<Result<Value>>| {
        let mut task = s.start("ask", args![function.clone()]).unwrap();
        let Ok(Progress::Call(call)) = s.turn(&mut task, &wakes.clone().into()) else { panic!() };
        assert_eq!((call.function(), call.results()), (&function.clone().into(), Some(2)));
        assert_eq!(call.args(), args![1, "a"]);
        assert!(matches!(s.turn(&mut task, &wakes.clone().into()), Ok(Progress::Waiting)));
        match reply {
            Some(result) => call.into_reply().send(&mut (), &mut s.context, result),
            None => drop(call),
        }
        assert_eq!(wakes.0.swap(0, Relaxed), 1);
        s.finish(Ok(task))
    };
    assert_eq!(ask(Some(Ok(list![9, true]))), "9");
    let wrong = "type: ask: the result of argument 1 (f) at [1] must be bool, not int";
    assert_eq!(ask(Some(Ok(list![9, 9]))), wrong);
    assert_eq!(ask(Some(Err(primop::Error::new(ErrorKind::Script, "boom")))), "script: ask: boom");
    assert_eq!(ask(None), "state: ask: the call ended before its host could answer");
}

#[test]
fn a_reply_to_a_cancelled_task_is_dropped() {
    let (mut s, door) = (session(), Object::new(Door(0)));
    let kept = door.clone();
    let mut task =
        s.start("ask", args![Function::new(move |_, _| Ok(kept.clone().into()))]).unwrap();
    let Ok(Progress::Call(call)) = s.turn(&mut task, Waker::noop()) else { panic!() };
    drop(task);
    call.into_reply().send(&mut (), &mut s.context, Ok(Value::from(door.clone())));
    assert!(!door.is_shared());
}

#[test]
fn a_host_can_tell_which_builtins_call_back_in_place() {
    let registry = session().registry;
    let nesting: Vec<_> =
        registry.iter().filter(|it| it.calls_back()).map(|it| it.name()).collect();
    assert_eq!(nesting, ["nests", "nests_kept"]);
}

#[cfg(feature = "send")]
#[test]
fn a_task_moves_between_threads_with_what_it_holds() {
    let (mut s, door) = (session(), Object::new(Door(1)));
    let tasks = [s.start("turn", args![door.clone()]), s.start("hold", args![4])];
    let results = std::thread::spawn(move || tasks.map(|task| s.finish(task))).join().unwrap();
    assert_eq!(
        (results, door.borrow::<Door>().unwrap().0),
        (["nil".to_owned(), "4".to_owned()], 2)
    );
}
