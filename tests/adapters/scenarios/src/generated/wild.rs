//! Scripts that give any value to any builtin. They may fail, but must break nothing.
//!
//! A finalizer may run a part of one much later, so they leave alone all that the model follows.

use super::Random;
use crate::Expr::{Bytes, Nil, Static, Variable as Var};
use crate::Step::{Do, ForIn, Let, Raise, Return, SetIndex, SetProperty};
use crate::table::{account, method, vec2};
use crate::{Expr, Step};

/// With `makes_cycles`, it may link objects and trade values with the other VM, both of which can
/// make cycles that nothing frees before the VMs go.
pub(super) fn script(
    random: &mut Random,
    hostile: &[&'static str],
    makes_cycles: bool,
) -> Vec<Step> {
    let mut maker = Maker { random, hostile, makes_cycles };
    let mut steps = vec![
        Let("x", call!(pawn(0))),
        Let("owner", account(9)),
        Let("items", list![1, "two", call!(pawn(1))]),
        Let("counts", call!(empty_map())),
    ];
    steps.extend((0..6).map(|_| Do(call!(tolerate(maker.thunk(4))))));
    if makes_cycles {
        steps.push(Do(call!(traded(maker.function(3)))));
    }
    steps.push(Return(call!(notes())));
    steps
}

struct Maker<'m> {
    random: &'m mut Random,
    hostile: &'m [&'static str],
    makes_cycles: bool,
}

/// Runs a step in which `it` is this value, and gives the value.
fn with(it: Expr, step: Step) -> Expr {
    call!(invoke(function!((it) step, Return(Var("it"))), it))
}

impl Maker<'_> {
    fn leaf(&mut self) -> Expr {
        match self.random.below(20) {
            0 => Nil,
            1 => 1.into(),
            2 => 2.5.into(),
            3 => "é".into(),
            4 => Bytes(b"\xff"),
            5 => vec2(1.5, 2.5),
            6 => call!(squares(3)),
            7 => Static("Scale", "by", exprs![2]),
            8 => Static("Row", "of", vec![list![1]]),
            9 => call!(clear_handlers()),
            10 => call!(bump()),
            11 | 12 => call!(pawn(2)),
            13 => Var("owner"),
            14 | 15 => Var("items"),
            16 => Var("counts"),
            _ => Var("x"),
        }
    }

    fn thunk(&mut self, depth: usize) -> Expr {
        function!(() Return(self.value(depth)))
    }

    fn function(&mut self, depth: usize) -> Expr {
        function!((x) Return(self.value(depth)))
    }

    fn value(&mut self, depth: usize) -> Expr {
        const UNARY: [&str; 8] =
            ["same", "copied", "row_sums", "rotate", "dequeue", "off", "enlarged", "describe"];
        const CALLING: [&str; 6] =
            ["invoke", "guarded", "holding_count", "succeeds", "tolerate", "on"];
        let Some(depth) = depth.checked_sub(1 + self.random.below(2)) else { return self.leaf() };
        match self.random.below(34) {
            0..3 => Expr::Call(self.random.pick(&UNARY), vec![self.value(depth)], Vec::new()),
            3..7 => Expr::Call(self.random.pick(&CALLING), vec![self.thunk(depth)], Vec::new()),
            7 => list![self.value(depth), self.value(depth)],
            8 => map! {k: self.value(depth)},
            9 => call!(invoke(call!(wrapped(self.function(depth))), self.value(depth))),
            10 => call!(ensure(self.thunk(depth), self.thunk(depth))),
            11 => call!(update(self.value(depth), self.function(depth))),
            12 => {
                call!(churn(Var("items"), function!((x) Do(self.value(depth)), Return(1.into()))))
            }
            13 => call!(join_while(list!["a", self.value(depth)], self.thunk(depth))),
            14 => call!(enqueue(self.value(depth), call!(pawn(3)))),
            15 => call!(tally(self.value(depth), "k")),
            16 => method("owner", "audit", vec![self.thunk(depth)]),
            17 => method("owner", "pay", exprs![self.value(depth), 1]),
            18 => Expr::Operator("*", vec![vec2(1.5, 2.5), self.value(depth)]),
            19 => with(self.value(depth), SetIndex("it", 0.into(), call!(pawn(4)))),
            20 => with(1.into(), ForIn("n", call!(squares(2)), vec![Do(self.value(depth))])),
            21 => call!(invoke(function!(() Do(self.value(depth)), Raise("wild")))),
            22 => Expr::Text(call!(same(self.value(depth))).into()),
            23 if self.makes_cycles => {
                with(call!(same(Var("x"))), SetProperty("it", "partner", self.value(depth)))
            }
            24 if self.makes_cycles => call!(traded(self.value(depth))),
            25 | 26 if self.makes_cycles => {
                call!(invoke(call!(traded(self.function(depth))), self.value(depth)))
            }
            _ => {
                let args = vec![self.function(depth), self.value(depth)];
                Expr::Call(self.random.pick(self.hostile), args, Vec::new())
            }
        }
    }
}
