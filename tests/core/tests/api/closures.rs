//! Builtins that are made at run time.

use crate::{args, show};
use primop::{Callable, Closure, Context, Function, Object, Registry, Rest, Result, Value};
use primop::{ValueView, closure, local_closure};
use std::cell::Cell;
use std::rc::Rc;
use std::sync::Arc;

#[derive(Object)]
struct Gauge(i64);

fn registry(closures: impl IntoIterator<Item = Closure>) -> Result<Registry> {
    closures.into_iter().fold(Registry::builder(), |all, it| all.add_closure(it)).build()
}

fn call(registry: &Registry, name: &str, args: &[Value]) -> String {
    show(registry.lookup("default", name).unwrap().call(&mut Context::new(), args))
}

fn adder(step: i64) -> Closure {
    closure! {
        /// Adds a step.
        #[builtin(pure, alias = "plus")]
        fn add(
            /// Where to start.
            #[default(0)] start: i64,
        ) -> Result<i64, &'static str> {
            start.checked_add(step).ok_or("too large")
        }
    }
}

#[test]
fn a_closure_is_checked_and_described_as_any_builtin() {
    let registry = registry([adder(2)]).unwrap();
    assert_eq!([call(&registry, "add", args![1]), call(&registry, "plus", &[])], ["3", "2"]);
    assert_eq!(
        call(&registry, "add", args!["x"]),
        "type: add: argument 1 (start) must be int, not str"
    );
    assert_eq!(call(&registry, "add", args![i64::MAX]), "value: add: too large");
    let entry = registry.iter().next().unwrap();
    assert_eq!(entry.to_string(), "add(start: int = 0) -> int");
    assert_eq!(
        (entry.doc(), &*entry.signature().params()[0].doc()),
        ("Adds a step.", "Where to start.")
    );
}

#[test]
fn one_definition_makes_many_builtins() {
    let times = |factor: i64| {
        let closure = closure! { fn times(n: i64) -> i64 { n * factor } };
        closure.with_name(&format!("times{factor}")).with_doc(&format!("By {factor}."))
    };
    let all = registry([times(2), times(3), times(4).with_dialect("other")]).unwrap();
    let again = Registry::builder().add_registry(&all).add_registry(&all).build().unwrap();
    assert_eq!([call(&again, "times2", args![5]), call(&again, "times3", args![5])], ["10", "15"]);
    assert_eq!(again.lookup("other", "times4").unwrap().entries()[0].doc(), "By 4.");
    assert_eq!(again.len(), 3);
}

#[test]
fn closures_clash_as_other_builtins_do() {
    let error = registry([adder(1), adder(2)]).unwrap_err();
    assert!(error.detail().starts_with("two overloads of `add`"), "{error}");
    let once = adder(1);
    assert_eq!(registry([once.clone(), once]).unwrap().len(), 1);
    for nameless in [adder(1).with_name(""), adder(1).with_dialect("")] {
        assert!(registry([nameless]).unwrap_err().detail().contains("empty"));
    }
}

#[test]
fn a_closure_takes_borrows_state_and_callbacks() {
    let (prefix, step) = (String::from("re"), 5);
    let registry = registry([
        closure! { fn strip(text: &str) -> &str { text.strip_prefix(&prefix).unwrap_or(text) } },
        closure! {
            #[builtin(method)]
            fn raise(gauge: &mut Gauge, #[state] calls: &mut u8, more: Rest<i64>) -> i64 {
                *calls += 1;
                gauge.0 += step + more.iter().sum::<i64>();
                gauge.0 + i64::from(*calls)
            }
        },
        closure! {
            fn apply<'a>(f: Callable<'a>, x: ValueView<'a>) -> Result<ValueView<'a>> { f.call((x,)) }
        },
    ])
    .unwrap();
    assert_eq!(call(&registry, "strip", args!["redo"]), r#""do""#);
    assert_eq!(call(&registry, "Gauge.raise", args![Gauge(10), 100]), "116");
    let strip = Function::from(registry.lookup("default", "strip").unwrap());
    assert_eq!(call(&registry, "apply", args![strip, "rerun"]), r#""run""#);
}

#[test]
fn what_is_captured_goes_with_the_last_builtin() {
    let held = Arc::new(7);
    let own = held.clone();
    let registry = registry([closure! { fn seven() -> i64 { *own } }]).unwrap();
    let seven = registry.lookup("default", "seven").unwrap().clone();
    drop(registry);
    assert_eq!(show(seven.call(&mut Context::new(), &[])), "7");
    drop(seven);
    assert_eq!(Arc::strong_count(&held), 1);
}

#[test]
#[cfg_attr(target_family = "wasm", ignore)]
fn a_local_closure_keeps_to_its_thread() {
    let count = Rc::new(Cell::new(0));
    let own = count.clone();
    let tick = local_closure! { fn tick() { own.set(own.get() + 1) } };
    let registry = registry([tick, adder(1)]).unwrap();
    call(&registry, "tick", &[]);
    let both = || [call(&registry, "add", &[]), call(&registry, "tick", &[])];
    assert_eq!(
        std::thread::scope(|threads| threads.spawn(both).join().unwrap()),
        ["1", "state: tick: this `local_closure!` runs only on the thread that made it"]
    );
    drop(registry);
    assert_eq!((count.get(), Rc::strong_count(&count)), (1, 1));
}

#[test]
fn an_async_closure_keeps_what_it_captured_until_its_call_ends() {
    let held = Arc::new(String::from("hello"));
    let (greeting, count) = (held.clone(), primop::Shared::new(2));
    let registry = registry([
        closure! {
            async fn greet(f: primop::AsyncCallback<(), String>, #[default('!')] end: char) -> Result<String> {
                Ok(format!("{greeting}, {}{end}", f.call(()).await?))
            }
        },
        local_closure! { async fn rest() { assert_eq!(*count, 2) } },
    ])
    .unwrap();
    assert!(call(&registry, "rest", &[]).contains("is async"));
    let start = |name, args: &[Value]| match registry.lookup("default", name)?.start(
        &mut (),
        &mut Context::new(),
        args,
        &[],
    )? {
        primop::Started::Waiting(task) => Ok::<_, primop::Error>(task),
        primop::Started::Done(_) => panic!("{name} is async"),
    };
    let tasks = [start("greet", args![Function::new(|_, _| Ok("Ann".into()))]), start("rest", &[])];
    drop(registry);
    let results = tasks.map(|task| {
        let (mut vm, mut context) = ((), Context::new());
        let all = std::pin::pin!(task.unwrap().complete::<Value>(&mut vm, &mut context));
        all.poll(&mut std::task::Context::from_waker(std::task::Waker::noop())).map(show)
    });
    assert_eq!(
        results,
        [r#""hello, Ann!""#.to_owned(), "nil".to_owned()].map(std::task::Poll::Ready)
    );
    assert_eq!(Arc::strong_count(&held), 1);
}
