//! The scenarios.

use crate::Expr::{Bytes, Constant, Nil, StaticValue, Variable as Var};
use crate::Step::{Do, Let, Pop, Push, Raise, Return, SetProperty};
use crate::{Expr, Scenario, Step};

macro_rules! exprs {
    ($($item:expr),*) => { vec![$(Expr::from($item)),*] };
}

macro_rules! list {
    ($($item:expr),*) => { Expr::List(exprs![$($item),*]) };
}

macro_rules! map {
    ($($key:ident: $value:expr),*) => { Expr::Map(vec![$((stringify!($key), $value.into())),*]) };
}

macro_rules! call {
    ($name:ident($($arg:expr),* $(; $($key:ident: $value:expr),*)?)) => {
        Expr::Call(
            stringify!($name),
            exprs![$($arg),*],
            vec![$($((stringify!($key), $value.into())),*)?],
        )
    };
}

macro_rules! function {
    (($($param:ident),*) $($step:expr),*) => {
        Expr::Function(vec![$(stringify!($param)),*], vec![$($step),*])
    };
}

pub(crate) fn vec2(x: f64, y: f64) -> Expr {
    Expr::Construct("Vec2", exprs![x, y])
}

pub(crate) fn account(balance: i64) -> Expr {
    Expr::Static("Account", "open", exprs![balance])
}

pub(crate) fn method(variable: &'static str, name: &'static str, args: Vec<Expr>) -> Expr {
    Expr::Method(Var(variable).into(), name, args)
}

pub(crate) fn property(object: Expr, name: &'static str) -> Expr {
    Expr::Property(object.into(), name)
}

pub(crate) struct Draft {
    name: &'static str,
    steps: Vec<Step>,
    checks: usize,
}

pub(crate) fn scenario(name: &'static str) -> Draft {
    Draft { name, steps: Vec::new(), checks: 0 }
}

impl Draft {
    pub(crate) fn step(mut self, step: Step) -> Self {
        self.steps.push(step);
        self
    }

    pub(crate) fn gives(mut self, expr: Expr, literal: &'static str) -> Self {
        self.checks += 1;
        self.step(Do(call!(expect(literal, expr))))
    }

    /// The message must hold each part of `pattern` between the stars.
    pub(crate) fn fails(mut self, expr: Expr, pattern: &'static str) -> Self {
        self.checks += 1;
        self.step(Step::Try(expr)).step(Do(call!(expect_caught(pattern))))
    }

    pub(crate) fn finish(self) -> Scenario {
        let Self { name, steps, checks } = self.step(Return(call!(verdict())));
        Scenario { name, steps, verdict: format!("{checks} checks passed") }
    }
}

/// All the scenarios.
pub fn scenarios() -> Vec<Scenario> {
    let groups = [calls(), collections(), objects(), callbacks()];
    groups.into_iter().flatten().map(Draft::finish).collect()
}

fn calls() -> Vec<Draft> {
    vec![
        scenario("scalars")
            .gives(call!(add(2, -5)), "-3")
            .gives(call!(half(2.5)), "1.25")
            .gives(call!(half(3)), "1.5")
            .gives(call!(flip(true)), "false")
            .gives(call!(nothing()), "nil")
            .gives(call!(or_zero(Nil)), "0")
            .gives(call!(or_zero(1 << 40)), "1099511627776"),
        scenario("large_integers")
            .gives(call!(beyond_doubles()), "9007199254740993")
            .gives(call!(divide(call!(beyond_doubles()), -1)), "-9007199254740993"),
        scenario("strings")
            .gives(call!(first_word("  héllo wörld")), r#""héllo""#)
            .gives(call!(first_word("")), "nil")
            .gives(call!(byte_count("a\0é🦀")), "8")
            .gives(call!(greet("a\0b")), r#""hello, a\0b""#),
        scenario("bytes")
            .gives(call!(reversed_bytes(Bytes(b"\xff\0a"))), r#"b"a\x00\xff""#)
            .fails(call!(byte_count(Bytes(b"\xff"))), "byte_count: argument 1 (text) must be str"),
        scenario("defaults")
            .gives(call!(greet("Ann")), r#""hello, Ann""#)
            .gives(call!(greet("Ann", "hi")), r#""hi, Ann""#)
            .fails(call!(greet()), "greet: takes 1 to 2 arguments, not 0"),
        scenario("variadics")
            .gives(call!(total()), "0")
            .gives(call!(total(1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12)), "78")
            .fails(call!(total(1, "2")), "total: argument 2 (numbers) must be int, not str"),
        scenario("overloads")
            .gives(call!(describe(1)), r#""int""#)
            .gives(call!(describe(1.5)), r#""float""#)
            .gives(call!(describe("1")), r#""str""#)
            .gives(call!(describe(list![1])), r#""list""#)
            .gives(call!(describe(map! {a: 1})), r#""map""#)
            .gives(call!(describe(Nil, 1)), r#""two""#)
            .fails(call!(describe(true)), "describe: no overload takes (bool)*candidates"),
        scenario("keywords")
            .gives(call!(label(1)), r#""int""#)
            .gives(call!(label(1; copies: 2, prefix: "-")), r#""-intint""#)
            .gives(call!(label(map! {other: 1})), r#""map""#)
            .fails(call!(label(1; copies: "2")), "label: argument `copies` must be int, not str")
            .fails(call!(label(1, map! {other: 1})), "label: takes 1 argument, not 2"),
        scenario("names")
            .gives(call!(sum2(1, 2)), "3")
            .gives(Constant("ANSWER"), "42")
            .gives(call!(while_()), r#""reached""#),
        scenario("errors")
            .fails(call!(add(1, "2")), "add: argument 2 (b) must be int, not str")
            .fails(call!(add(1, 2.5)), "add: argument 2 (b) must be int, not float")
            .fails(call!(add(1 << 40, 1)), "add: argument 1 (a)*1099511627776")
            .fails(call!(add(1)), "add: takes 2 arguments, not 1")
            .fails(call!(divide(1, 0)), "divide: argument 2 (b): cannot divide")
            .gives(call!(divide(7, 2)), "3"),
        // Several scenarios start at 1, so a context that VMs shared would fail one of them.
        scenario("state").gives(call!(bump()), "1").gives(call!(bump()), "2"),
        scenario("panics")
            .gives(call!(bump()), "1")
            .fails(call!(explode()), "explode*kaboom")
            .fails(call!(guarded(function!(() Do(call!(explode()))))), "explode*kaboom")
            .gives(call!(drop_count()), "1")
            .gives(call!(bump()), "2"),
    ]
}

fn collections() -> Vec<Draft> {
    vec![
        scenario("copied_collections")
            .gives(call!(row_sums(list![list![1, 2], list![], list![3]])), "[3, 0, 3]")
            .gives(Expr::Item(call!(row_sums(list![list![1], list![2]])).into(), 1), "2")
            .gives(call!(inverted(map! {a: "x", b: "y"})), r#"{"x": "a", "y": "b"}"#)
            .gives(Expr::Field(call!(inverted(map! {a: "x"})).into(), "x"), r#""a""#)
            .gives(call!(same(list![1, map! {k: list![1.5]}])), r#"[1, {"k": [1.5]}]"#)
            .fails(
                call!(row_sums(list![list![1], list![2, "3"]])),
                "row_sums: argument 1 (rows) at [1][1] must be int, not str",
            ),
        scenario("records_and_choices")
            .gives(call!(enlarged(map! {size: 4})), r#"{"size": 8, "wrap": true}"#)
            .fails(call!(enlarged(map! {size: 4, warp: false})), "enlarged: argument 1*warp")
            .gives(call!(opposite("left")), r#""right""#)
            .fails(call!(opposite("up")), "opposite: argument 1 (side)"),
        scenario("lists_in_place")
            .step(Let("items", list![1, "two", 3.5]))
            .step(Do(call!(rotate(Var("items")))))
            .gives(Expr::Item(Var("items").into(), 0), "3.5")
            .gives(call!(enqueue(Var("items"), list![4])), "4")
            .gives(call!(dequeue(Var("items"))), "3.5")
            .gives(Var("items"), r#"[1, "two", [4]]"#)
            .step(Let("none", list![]))
            .fails(call!(dequeue(Var("none"))), "dequeue: argument 1 (list)*past the end")
            .gives(call!(enqueue(Var("none"), 1)), "1"),
        scenario("maps_in_place")
            .step(Let("counts", map! {}))
            .gives(call!(tally(Var("counts"), "a")), "1")
            .gives(call!(tally(Var("counts"), "b")), "2")
            .gives(call!(tally(Var("counts"), "a")), "2")
            .gives(Expr::Field(Var("counts").into(), "a"), "2")
            .gives(call!(forget(Var("counts"), "b")), "1")
            .gives(call!(forget(Var("counts"), "b")), "nil")
            .gives(Var("counts"), r#"{"a": 2}"#),
    ]
}

fn objects() -> Vec<Draft> {
    vec![
        scenario("members")
            .step(Let("v", vec2(1.5, 2.5)))
            .gives(Var("v"), "Vec2(1.5, 2.5)")
            .gives(method("v", "dot", vec![Var("v")]), "8.5")
            .gives(call!(dot(Var("v"), vec2(0.5, 0.25))), "1.375")
            .step(SetProperty("v", "x", 0.5.into()))
            .gives(property(Var("v"), "x"), "0.5")
            .gives(property(Var("v"), "contents"), "[0.5, 2.5]")
            .gives(Expr::Text(Var("v").into()), r#""Vec2(0.5, 2.5)""#)
            .fails(method("v", "dot", vec![account(1)]), "dot*(other) must be Vec2, not Account")
            .fails(Expr::Construct("Vec2", exprs![1.5, "y"]), "Vec2*must be float, not str"),
        scenario("statics")
            .gives(Expr::Static("Vec2", "splat", exprs![1.5]), "Vec2(1.5, 1.5)")
            .gives(StaticValue("Vec2", "DIMENSIONS"), "2")
            .gives(StaticValue("Vec2", "unit"), "Vec2(1.0, 0.0)")
            .gives(property(Expr::Static("Account", "open", exprs![]), "balance"), "100"),
        scenario("operators")
            .step(Let("v", vec2(1.5, 2.5)))
            .gives(Expr::Operator("+", vec![Var("v"), vec2(0.25, 0.25)]), "Vec2(1.75, 2.75)")
            .gives(Expr::Operator("*", exprs![Var("v"), 2]), "Vec2(3.0, 5.0)")
            .gives(Expr::Operator("-", vec![Var("v")]), "Vec2(-1.5, -2.5)")
            .gives(Expr::Operator("<", vec![vec2(0.5, 0.5), Var("v")]), "true"),
        scenario("objects_travel")
            .step(Let("a", account(10)))
            .step(Let("b", account(0)))
            .step(Let("held", call!(same(list![Var("a")]))))
            .step(Let("alias", Expr::Item(Var("held").into(), 0)))
            .gives(property(method("alias", "pay", exprs![Var("b"), 3]), "balance"), "7")
            .gives(property(Var("a"), "balance"), "7")
            .gives(
                call!(invoke(function!((o) Return(property(Var("o"), "balance"))), Var("b"))),
                "3",
            )
            .gives(Expr::Text(Var("a").into()), r#""<Account>""#),
        scenario("the_same_object_twice")
            .step(Let("a", account(10)))
            .step(Let("alias", call!(same(Var("a")))))
            .fails(method("a", "pay", exprs![Var("a"), 1]), "argument 2 (to)*already in use")
            .fails(method("a", "pay", exprs![Var("alias"), 1]), "argument 2 (to)*already in use")
            .fails(
                method("a", "audit", vec![function!(() Do(property(Var("alias"), "balance")))]),
                "balance*already in use",
            )
            .gives(property(Var("a"), "balance"), "10"),
    ]
}

fn callbacks() -> Vec<Draft> {
    let add_one = || function!((n) Return(call!(add(Var("n"), 1))));
    let raise = || function!(() Raise("from the script"));
    vec![
        scenario("callbacks")
            .gives(call!(twice(add_one(), 5)), "7")
            .gives(
                call!(invoke(function!((p, q) Return(list![Var("q"), Var("p")])), 1, "b")),
                r#"["b", 1]"#,
            )
            .step(Let("items", list![1, 2]))
            .step(Do(call!(update(Var("items"), add_one()))))
            .gives(Var("items"), "[2, 3]")
            .fails(call!(twice(1, 1)), "twice: argument 1 (f) must be function, not int")
            .fails(
                call!(twice(function!((n) Return("text".into())), 1)),
                "twice: the result of argument 1 (f) must be int, not str",
            ),
        scenario("reentry")
            .gives(call!(twice(function!((m) Return(call!(twice(add_one(), Var("m"))))), 0)), "4")
            .gives(call!(bump()), "1")
            .gives(call!(invoke(function!(() Return(call!(bump()))))), "2")
            .fails(call!(holding_count(function!(() Do(call!(bump()))))), "bump*already in use")
            .gives(call!(bump()), "3"),
        scenario("endless_reentry")
            .step(Let("again", function!((f) Return(call!(invoke(Var("f"), Var("f")))))))
            .fails(call!(invoke(Var("again"), Var("again"))), "invoke*nested callbacks")
            .gives(call!(twice(add_one(), 0)), "2"),
        scenario("script_errors_run_destructors")
            .fails(call!(guarded(raise())), "from the script")
            .gives(call!(drop_count()), "1")
            .fails(call!(guarded(function!(() Do(call!(guarded(raise())))))), "from the script")
            .gives(call!(drop_count()), "3")
            .fails(call!(guarded(function!(() Do(call!(add(1, Nil)))))), "add: argument 2 (b)")
            .gives(call!(drop_count()), "4")
            .gives(call!(succeeds(raise())), "false")
            .gives(call!(add(1, 1)), "2"),
        scenario("a_list_changes_while_it_is_read")
            .step(Let("growing", list!["a", "b"]))
            .gives(
                call!(join_while(Var("growing"), function!(() Push("growing", "c".into())))),
                r#""a b""#,
            )
            .gives(Var("growing"), r#"["a", "b", "c", "c"]"#)
            .step(Let("shrinking", list![call!(greet("a")), call!(greet("b")), "c"]))
            .gives(
                call!(join_while(Var("shrinking"), function!(() Pop("shrinking")))),
                r#""hello, a hello, b""#,
            )
            .step(Let("single", list![1]))
            .fails(
                call!(update(Var("single"), function!((n) Pop("single"), Return(Var("n"))))),
                "update: argument 1 (list): index 0 is past the end",
            ),
    ]
}
