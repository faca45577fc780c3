//! Calls, and steps of one call, that a VM ends out of order by switching stacks.
#![cfg(all(target_os = "linux", any(target_arch = "x86_64", target_arch = "aarch64")))]

use corosensei::{Coroutine, CoroutineResult, ScopedCoroutine, Yielder};
use primop::{Context, FromValue, Registry, Result, Type, ValueView, builtin};
use primop_tests::tree_vm::{Tree, Work};
use std::cell::RefCell;

thread_local! {
    /// The yielder of the coroutine that is running.
    static RUNNING: RefCell<Vec<*const Yielder<(), ()>>> = const { RefCell::new(Vec::new()) };
}

/// An integer whose conversion suspends the running coroutine, if it is negative.
struct Pause(i64);

impl<'a> FromValue<'a> for Pause {
    const TYPE: Type = Type::INT;

    fn from_value(value: ValueView<'a>) -> Result<Self> {
        let int = value.get()?;
        if int < 0 {
            let running = RUNNING.with_borrow_mut(Vec::pop).unwrap();
            // SAFETY: the coroutine put its own yielder there, and is still running.
            #[allow(unsafe_code)]
            unsafe {
                (*running).suspend(());
            }
        }
        Ok(Self(int))
    }
}

#[builtin]
fn total(rows: Vec<Vec<Pause>>) -> i64 {
    rows.iter().flatten().map(|it| it.0).sum()
}

/// Starts to copy `first` and then `second`, and ends them in the same order.
#[builtin]
fn interleaved(first: ValueView<'_>, second: ValueView<'_>) -> Result<i64> {
    let copy = |list: ValueView<'_>, yielder: &Yielder<(), ()>| {
        RUNNING.with_borrow_mut(|it| it.push(yielder));
        list.get().map(total)
    };
    ScopedCoroutine::new(|yielder, ()| copy(second, yielder)).scope(|mut second| {
        let first = ScopedCoroutine::new(|yielder, ()| copy(first, yielder)).scope(|mut first| {
            assert!(
                first.resume(()).as_yield().is_some() && second.resume(()).as_yield().is_some()
            );
            first.resume(()).as_return().unwrap()
        });
        Ok(first? + second.resume(()).as_return().unwrap()?)
    })
}

/// A pause, and then enough rows of ones for the copy to be measured.
fn rows(count: usize) -> Tree {
    let mut rows = vec![Tree::list(vec![Tree::Int(1); 100]); count];
    rows.insert(0, Tree::list([Tree::Int(-1)]));
    Tree::list(rows)
}

fn call(name: &str, args: &[Tree]) -> i64 {
    let registry = Registry::collect().unwrap();
    let builtin = registry.lookup("default", name).unwrap();
    match builtin.call_with(&mut Work::default(), &mut Context::new(), args) {
        Ok(Tree::Int(total)) => total,
        other => panic!("{other:?}"),
    }
}

#[test]
fn calls_may_end_in_the_order_that_they_began() {
    let mut calls = [200, 300].map(|count| {
        Coroutine::new(move |yielder: &Yielder<(), ()>, ()| {
            RUNNING.with_borrow_mut(|it| it.push(yielder));
            call("total", &[rows(count)])
        })
    });
    assert_eq!(calls.each_mut().map(|it| it.resume(())), [CoroutineResult::Yield(()); 2]);
    assert_eq!(calls.map(|mut it| it.resume(()).as_return()), [Some(19_999), Some(29_999)]);
}

#[test]
fn a_copy_goes_on_after_the_stack_of_an_earlier_one_is_gone() {
    assert_eq!(call("interleaved", &[rows(1), rows(400)]), 99 + 39_999);
}
