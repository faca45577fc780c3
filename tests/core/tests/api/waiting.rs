//! Waiting for another thread's object, with hooks.

use primop::embed::{set_wait_check, set_wait_hook};
use primop::{Object, ReadGuard};
use std::cell::{Cell, RefCell};
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::mpsc::{Sender, channel};
use std::thread;

#[derive(Object)]
struct Counter(Cell<u32>);

thread_local! {
    /// The object, and the way to make its holder let go.
    static CONTESTED: RefCell<Option<(Object, Sender<()>)>> = const { RefCell::new(None) };
    static WAITS: Cell<u32> = const { Cell::new(0) };
}

/// Runs `test` on a new thread while another holds the object, until that is told to let go.
fn contested(test: impl FnOnce(&Object) + Send) {
    let (object, (tell, hear)) = (Object::new(Counter(Cell::new(0))), channel());
    let held = object.borrow_mut::<Counter>().unwrap();
    thread::scope(|threads| {
        threads.spawn(|| {
            CONTESTED.set(Some((object.clone(), tell)));
            test(&object);
        });
        _ = hear.recv();
        drop(held);
    });
    assert!(is_free(&object));
}

fn let_go() -> Object {
    let (object, tell) = CONTESTED.with_borrow(Clone::clone).unwrap();
    _ = tell.send(());
    object
}

/// Whether another thread can borrow it, without waiting long.
fn is_free(object: &Object) -> bool {
    let attempt = || {
        set_wait_check(|| false);
        object.borrow::<Counter>().is_ok()
    };
    thread::scope(|threads| threads.spawn(attempt).join().unwrap())
}

#[test]
fn no_hook_lets_a_second_thread_in() {
    let hooks: [fn(&mut (dyn FnMut() + Send)); 4] = [
        |wait| {
            let object = let_go();
            let _seen = object.borrow::<Counter>().unwrap();
            wait();
        },
        |wait| {
            let object = let_go();
            wait();
            wait();
            object.borrow::<Counter>().unwrap();
        },
        |wait| {
            let object = let_go();
            thread::scope(|threads| {
                threads.spawn(wait);
                object.borrow::<Counter>().unwrap();
            });
        },
        |wait| {
            let_go();
            thread::scope(|threads| drop(threads.spawn(wait)));
        },
    ];
    for hook in hooks {
        contested(|object| {
            set_wait_hook(hook);
            let _own: ReadGuard<'_, Counter> = object.borrow().unwrap();
            assert!(!is_free(object));
        });
    }
}

#[test]
fn a_hook_that_panics_leaves_nothing_locked() {
    contested(|object| {
        set_wait_hook(|wait| {
            let_go();
            wait();
            resume_unwind(Box::new(()));
        });
        assert!(catch_unwind(AssertUnwindSafe(|| object.borrow::<Counter>().is_ok())).is_err());
        assert!(is_free(object));
    });
}

#[test]
fn only_a_borrow_waits_and_a_check_can_end_that() {
    contested(|object| {
        set_wait_check(|| WAITS.replace(WAITS.get() + 1) < 1);
        assert!(!object.is_used_up() && !object.is_protected_copy() && !object.unlock_copy());
        assert_eq!((object.change_count(), WAITS.get()), (1, 0));
        let error = object.borrow::<Counter>().err().unwrap();
        assert_eq!((&*error.to_string(), WAITS.get()), ("this Counter is already in use", 2));
        let_go();
    });
}
