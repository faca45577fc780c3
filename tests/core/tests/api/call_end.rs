//! A call lets go of all that it holds, even if destructors panic.
#![cfg(panic = "unwind")]

use crate::Session;
use primop::{Function, Object, Value, builtins, library};
use std::panic::{AssertUnwindSafe, catch_unwind};

#[derive(Object)]
struct Till(i64);

#[derive(Object)]
struct Fuse;

impl Drop for Fuse {
    fn drop(&mut self) {
        panic!("blown");
    }
}

#[builtins]
mod lib {
    use super::{Fuse, Till};
    use primop::{Callable, Result, ValueView};

    #[builtin]
    fn ring_up(tills: Vec<&mut Till>, issue: Callable<'_>, fuses: u8, trips: bool) -> Result<()> {
        tills.into_iter().for_each(|till| till.0 += 1);
        (0..fuses).try_for_each(|_| issue.call::<&Fuse>(()).map(drop))?;
        assert!(!trips);
        Ok(())
    }

    /// The wrapper drops the fuse after it has made the result.
    #[builtin]
    fn hand_back<'a>(value: ValueView<'a>, _: &[(Box<str>, &str, Fragile)]) -> ValueView<'a> {
        value
    }

    #[derive(primop::Choice)]
    enum Fragile {
        Glass,
    }

    impl Drop for Fragile {
        fn drop(&mut self) {
            panic!("shattered");
        }
    }
}

#[test]
fn objects_are_free_again_after_any_number_of_panics() {
    let mut session = Session::new(library![mod lib]);
    let issue = Value::from(Function::new(|_, _| Ok(Fuse.into())));
    let till = Object::new(Till(0));
    for (fuses, trips) in [(1, false), (30, false), (1, true), (30, true)] {
        let args = [vec![till.clone()].into(), issue.clone(), fuses.into(), trips.into()];
        assert!(catch_unwind(AssertUnwindSafe(|| session.call("ring_up", &args))).is_err());
    }
    assert_eq!((till.borrow_mut::<Till>().unwrap().0, till.reference_count()), (4, 1));
}

#[test]
fn a_result_that_was_made_before_a_panic_is_dropped() {
    let (mut session, till) = (Session::new(library![mod lib]), Object::new(Till(0)));
    let args = [till.clone().into(), vec![vec!["a", "b", "glass"]].into()];
    assert!(catch_unwind(AssertUnwindSafe(|| session.call("hand_back", &args))).is_err());
    drop(args);
    assert_eq!(till.reference_count(), 1);
}
