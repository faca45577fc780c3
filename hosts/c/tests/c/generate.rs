//! Seeded programs that mix callbacks, errors, limits and kept functions, with their right answers.

use primop_host_tests::{Expr, Scenario, Step};

/// The default `max_call_depth` is far away, so only `endless` meets it.
const DEPTH: u32 = 4;

/// A literal, or a part of an error's message.
type Answer = Result<String, &'static str>;

struct Random(u64);

fn call<const N: usize>(name: &'static str, args: [Expr; N]) -> Expr {
    Expr::Call(name, args.into(), Vec::new())
}

fn returning(value: Expr) -> Expr {
    Expr::Function(Vec::new(), vec![Step::Return(value)])
}

impl Random {
    fn below(&mut self, bound: u64) -> u64 {
        self.0 = self.0.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (self.0 >> 33) % bound
    }

    fn function(&mut self, depth: u32) -> (Expr, Answer) {
        let (value, answer) = self.value(depth);
        let function = match self.below(3) {
            0 => call("wrapped", [returning(value)]),
            1 => call("copied", [returning(value)]),
            _ => returning(value),
        };
        (function, answer)
    }

    fn leaf(&mut self) -> (Expr, Answer) {
        let again = || Expr::Variable("f");
        let endless =
            || Expr::Function(vec!["f"], vec![Step::Return(call("invoke", [again(), again()]))]);
        match self.below(24) {
            0 => (call("invoke", [Expr::Function(vec![], vec![Step::Raise("own")])]), Err("own")),
            1 => (call("divide", [Expr::Int(1), Expr::Int(0)]), Err("cannot divide")),
            2 => (call("invoke", [endless(), endless()]), Err("nested callbacks")),
            3..12 => (Expr::Str("text"), Ok(r#""text""#.into())),
            number => (Expr::Int(number as i64), Ok(number.to_string())),
        }
    }

    /// C evaluates arguments in any order, so no two of them can fail.
    fn value(&mut self, depth: u32) -> (Expr, Answer) {
        let Some(depth) = depth.checked_sub(1) else { return self.leaf() };
        let kind = self.below(7);
        let (inner, answer) = if kind < 3 { self.value(depth) } else { self.function(depth) };
        match kind {
            0 => (Expr::List(vec![inner, Expr::Nil]), answer.map(|it| format!("[{it}, nil]"))),
            1 => (Expr::Map(vec![("k", inner)]), answer.map(|it| format!(r#"{{"k": {it}}}"#))),
            2 => (call("copied", [inner]), answer),
            3 => (call("invoke", [inner]), answer),
            4 => (call("succeeds", [inner]), Ok(answer.is_ok().to_string())),
            5 => (call("guarded", [inner]), answer.map(|_| "nil".into())),
            _ => {
                let (cleanup, second) = self.function(depth);
                (call("ensure", [inner, cleanup]), answer.and(second).map(|_| "nil".into()))
            }
        }
    }
}

/// Set `PRIMOP_SEEDS` for more.
pub fn scenario() -> Scenario {
    let seeds = std::env::var("PRIMOP_SEEDS").map_or(60, |count| count.parse().unwrap());
    let check = |seed| match Random(seed).value(DEPTH) {
        (value, Ok(literal)) => vec![Step::Do(call("expect", [Expr::Str(literal.leak()), value]))],
        (value, Err(part)) => {
            vec![Step::Try(value), Step::Do(call("expect_caught", [Expr::Str(part)]))]
        }
    };
    let steps = (0..seeds).flat_map(check).chain([Step::Return(call("verdict", []))]).collect();
    Scenario { name: "generated", steps, verdict: format!("{seeds} checks passed") }
}
