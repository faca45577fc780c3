//! Scripts whose every step the model can follow.

use super::Random;
use super::builtins::FAILURES;
use crate::Expr::{Bytes, Field, Item, Variable as Var};
use crate::Step::{Do, ForIn, Let, Pop, Raise, Return, SetProperty, Try};
use crate::table::property;
use crate::{Expr, Step};

const LONG: &str = "a text that is too long for any VM to intern it, or to keep it inline: é";

pub(super) fn script(random: &mut Random, detours: &[&'static str]) -> Vec<Step> {
    let mut maker = Maker { random, detours };
    let mut steps = vec![Let("x", list![0])];
    for _ in 0..3 {
        steps.extend([Try(call!(note(maker.value(4)))), Do(call!(note_caught()))]);
    }
    steps.push(Return(call!(notes())));
    steps
}

struct Maker<'m> {
    random: &'m mut Random,
    detours: &'m [&'static str],
}

/// Runs steps in which `x` is this value.
fn with(x: Expr, steps: Vec<Step>) -> Expr {
    call!(invoke(Expr::Function(vec!["x"], steps), x))
}

impl Maker<'_> {
    fn pawn(&mut self) -> Expr {
        call!(pawn(self.random.below(1000) as i64))
    }

    fn leaf(&mut self) -> Expr {
        let again = || function!((f) Return(call!(invoke(Var("f"), Var("f")))));
        match self.random.below(40) {
            0 => call!(divide(1, 0)),
            1 => call!(invoke(again(), again())),
            2..5 => call!(tick()),
            5..7 => call!(elsewhere()),
            7..9 => call!(edition()),
            9..11 => call!(stashed()),
            11..13 => call!(empty_map()),
            13..19 => self.pawn(),
            19 => function!(() Return(Var("x"))),
            20 => list![],
            21 => list![list![1], map! {k: list![2.5]}],
            22 => Bytes(b"\xff\0"),
            23 => false.into(),
            24..26 => "text".into(),
            26..28 => LONG.into(),
            28..30 => 7.into(),
            _ => Var("x"),
        }
    }

    /// A function that holds an object while it runs, and that Rust may have kept on its way.
    fn function(&mut self, params: &[&'static str], depth: usize) -> Expr {
        let body = vec![Let("held", self.pawn()), Return(self.value(depth))];
        let function = Expr::Function(params.into(), body);
        match self.random.below(4) {
            0 => call!(wrapped(function)),
            1 => call!(copied(function)),
            _ => function,
        }
    }

    /// An expression in which `x` is a variable. It is never nil, which Lua's lists cannot hold.
    fn value(&mut self, depth: usize) -> Expr {
        let Some(depth) = depth.checked_sub(1).filter(|_| !self.random.one_in(8)) else {
            return self.leaf();
        };
        let inner = self.value(depth);
        let x = || Var("x");
        match self.random.below(28) {
            0 => call!(note(inner)),
            1 => call!(same(inner)),
            2 => call!(copied(inner)),
            3 => call!(flaky(inner)),
            4 => call!(stash(inner)),
            5 => list![inner, self.value(depth)],
            6 => map! {k: inner},
            7 => Field(call!(copied(map! {k: inner})).into(), "k"),
            8 => {
                let many = (0..23).map(|_| list![LONG]).chain([inner]).collect();
                Item(call!(copied(Expr::List(many))).into(), 23)
            }
            9 => with(inner, vec![Do(call!(note(x()))), Raise(self.random.pick(&FAILURES[..2]))]),
            10 => with(inner, vec![Let("junk", list![1]), Pop("junk"), Return(x())]),
            11 => with(inner, vec![Do(call!(on(function!(() Return(x()))))), Return(x())]),
            12 => with(inner, vec![Do(call!(clear_handlers())), Return(x())]),
            13 => {
                let link = SetProperty("p", "partner", self.pawn());
                let partner = property(Var("p"), "partner");
                with(inner, vec![Let("p", self.pawn()), link, Return(list![partner, x()])])
            }
            14 => {
                let (add, take) = (call!(enqueue(Var("l"), x())), call!(dequeue(Var("l"))));
                with(inner, vec![Let("l", list![1]), Do(add), Do(take), Return(Var("l"))])
            }
            15 => {
                let each = vec![Do(call!(note(list![Var("n"), self.value(depth)])))];
                with(inner, vec![ForIn("n", call!(squares(2)), each), Return(x())])
            }
            16 | 17 => with(inner, self.steps_with_thunks(depth)),
            kind => self.callback(kind, inner, depth),
        }
    }

    fn steps_with_thunks(&mut self, depth: usize) -> Vec<Step> {
        let thunk = self.function(&[], depth);
        let step = match self.random.below(4) {
            0 => Do(call!(ensure(thunk, self.function(&[], depth)))),
            1 => Do(call!(guarded(thunk))),
            2 => Do(call!(note(call!(succeeds(thunk))))),
            _ => {
                let is_itself = call!(are_equal(Var("f"), call!(copied(Var("f")))));
                Do(call!(note(call!(invoke(function!((f) Return(is_itself)), thunk)))))
            }
        };
        vec![step, Return(Var("x"))]
    }

    fn callback(&mut self, kind: usize, inner: Expr, depth: usize) -> Expr {
        let f = self.function(&["x"], depth);
        let attempt = |call| [Try(call!(note(call))), Do(call!(note_caught()))];
        let on_a_list =
            |steps: &[Step]| [&[Let("l", list![Var("x"), 1])], steps, &[Return(Var("l"))]].concat();
        match kind {
            18 => call!(or_else(f, inner)),
            19 => with(inner, on_a_list(&attempt(call!(invoke(f, Var("x")))))),
            20 => with(inner, on_a_list(&attempt(call!(churn(Var("l"), f))))),
            21 => with(inner, on_a_list(&[Do(call!(update(Var("l"), f)))])),
            22 | 23 => call!(invoke(f, inner)),
            _ => Expr::Call(self.random.pick(self.detours), vec![f, inner], Vec::new()),
        }
    }
}
