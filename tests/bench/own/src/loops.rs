//! A VM's loop over an iterator that a builtin returns.

use crate::by_hand::{self, int};
use crate::data::{Objects, check, make};
use crate::val::Val;
use crate::{lookup, repeat, user};
use primop::Context;
use primop::embed::Iteration;
use primop_bench_shared::builtins::Dice;
use primop_bench_shared::{Case, Side};
use std::hint::black_box;

pub type Items = Box<dyn Iterator<Item = Val>>;

pub fn sides(case: &Case) -> [Side; 2] {
    let (builtin, mut context) = (lookup(case.builtin), Context::new());
    let args = [make(&case.args[0], Objects::Primop)];
    let mut ours = move || {
        let made = black_box(&builtin).call_with(&mut (), &mut context, black_box(&args[..]));
        let made = made.ok()?;
        let mut sum = 0;
        loop {
            let Val::Object(object) = black_box(&made) else { return None };
            match Iteration::of(object)?.next(&mut (), &mut context).ok()? {
                Some(item) => sum += int(&item)?,
                None => return Some(Val::Int(sum)),
            }
        }
    };
    let (native, args) = (by_hand::find(case.builtin), [make(&case.args[0], Objects::ByHand)]);
    let theirs = move || {
        let made = black_box(native)(&mut Dice::default(), black_box(&args[..])).ok()?;
        let mut sum = 0;
        while let Some(item) = user::write::<Items>(black_box(&made))?.next() {
            sum += int(&item)?;
        }
        Some(Val::Int(sum))
    };
    check(&ours().unwrap(), &case.answer);
    check(&theirs().unwrap(), &case.answer);
    [repeat(ours), repeat(theirs)]
}
