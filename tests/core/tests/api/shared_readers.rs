use primop::embed::set_wait_check;
use primop::{Handle, Object};
use std::cell::Cell;
use std::sync::Barrier;
use std::thread;

#[derive(Object)]
struct Pair(u64, u64);

#[derive(Object)]
struct Lonely(Cell<u8>);

#[test]
fn only_a_sync_type_is_read_by_two_threads_at_once() {
    let (pair, lonely) = (Handle::new(Pair(1, 1)), Handle::new(Lonely(Cell::new(0))));
    let held = (pair.borrow().unwrap(), lonely.borrow().unwrap());
    let other = || {
        set_wait_check(|| false);
        assert_eq!(pair.borrow().unwrap().0, 1);
        assert!(pair.borrow_mut().is_err() && lonely.borrow().is_err());
    };
    thread::scope(|threads| drop(threads.spawn(other)));
    assert_eq!(held.1.0.get(), 0);
}

#[test]
fn a_reader_keeps_writers_out_after_the_first_reader_has_left() {
    let (pair, step) = (Handle::new(Pair(1, 1)), Barrier::new(2));
    let first = pair.borrow().unwrap();
    thread::scope(|threads| {
        threads.spawn(|| {
            let second = pair.borrow().unwrap();
            step.wait();
            step.wait();
            // It does not wait for itself.
            let is_refused = pair.borrow_mut().is_err();
            step.wait();
            assert!(is_refused && second.0 == 1);
        });
        step.wait();
        drop(first);
        set_wait_check(|| false);
        let is_refused = pair.borrow_mut().is_err();
        step.wait();
        step.wait();
        set_wait_check(|| true);
        pair.borrow_mut().unwrap().0 = 2;
        assert!(is_refused);
    });
}

#[test]
fn no_reader_sees_half_of_a_change() {
    let pair = Handle::new(Pair(0, 0));
    let work = || {
        for round in 0..300 {
            if round % 10 == 0 {
                let mut pair = pair.borrow_mut().unwrap();
                pair.0 += 1;
                thread::yield_now();
                pair.1 += 1;
            }
            let outer = pair.borrow().unwrap();
            thread::yield_now();
            assert_eq!(outer.0, pair.borrow().unwrap().1);
        }
    };
    thread::scope(|threads| (0..4).for_each(|_| drop(threads.spawn(work))));
    assert_eq!(pair.borrow().unwrap().1, 120);
}
