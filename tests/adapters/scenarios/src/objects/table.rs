use crate::Expr::Variable as Var;
use crate::Step::{
    Do, ForIn, ForOver, Let, LetAll, Raise, Return, ReturnAll, SetIndex, SetProperty,
};
use crate::table::{Draft, property, scenario};
use crate::{Expr, Scenario, Step};

/// All the scenarios of this module.
pub fn scenarios() -> Vec<Scenario> {
    [members(), operators(), loops(), functions()]
        .into_iter()
        .flatten()
        .map(Draft::finish)
        .collect()
}

fn new(owner: &'static str, name: &'static str, arg: impl Into<Expr>) -> Expr {
    Expr::Static(owner, name, vec![arg.into()])
}

fn index(object: &'static str, key: impl Into<Expr>) -> Expr {
    Expr::Index(Var(object).into(), key.into().into())
}

/// Makes an expression of a step, so that its failure can be checked.
fn attempt(step: Step) -> Expr {
    call!(invoke(function!(() step)))
}

fn members() -> Vec<Draft> {
    let door = || Let("door", new("Door", "named", "red"));
    let ship = || Expr::Method(Var("order").into(), "ship", Vec::new());
    vec![
        scenario("fields_are_properties")
            .step(door())
            .gives(property(Var("door"), "name"), r#""red""#)
            .step(SetProperty("door", "width", 90.into()))
            .gives(property(Var("door"), "width"), "90")
            .fails(attempt(SetProperty("door", "width", 300.into())), "Door.width*300")
            .fails(attempt(SetProperty("door", "name", "blue".into())), "name")
            .gives(
                list![property(Var("door"), "name"), property(Var("door"), "width")],
                r#"["red", 90]"#,
            ),
        scenario("an_object_prints_as_its_display")
            .step(door())
            .gives(Expr::Text(Var("door").into()), r#""the red door""#),
        scenario("a_handle_keeps_the_very_object")
            .step(door())
            .step(Do(call!(guard(Var("door")))))
            .gives(property(call!(widen_guarded()), "width"), "81")
            .gives(property(Var("door"), "width"), "81")
            .fails(call!(guard(new("Scale", "by", 1))), "must be Door, not Scale"),
        scenario("a_method_uses_its_object_up")
            .step(Let("order", new("Order", "place", 3)))
            .gives(ship(), "3")
            .fails(ship(), "Order*used up"),
    ]
}

fn operators() -> Vec<Draft> {
    let scale = |args| Expr::Apply(Var("scale").into(), args);
    vec![
        scenario("indexing_by_number")
            .step(Let("row", new("Row", "of", list![5, 6, 7])))
            .gives(list![index("row", 0), index("row", 2)], "[5, 7]")
            .step(SetIndex("row", 1.into(), 60.into()))
            .gives(index("row", 1), "60")
            .gives(Expr::Length(Var("row").into()), "3")
            .fails(index("row", 3), "there is no cell 3")
            .fails(index("row", -1), "there is no cell -1")
            .fails(attempt(SetIndex("row", 3.into(), 1.into())), "there is no cell 3")
            .fails(attempt(SetIndex("row", 0.into(), "a".into())), "must be int, not str"),
        scenario("indexing_by_name")
            .step(Let("ledger", Expr::Static("Ledger", "blank", Vec::new())))
            .step(SetIndex("ledger", "ann".into(), 4.into()))
            .step(SetIndex("ledger", "7".into(), 5.into()))
            .gives(list![index("ledger", "ann"), index("ledger", "7")], "[4, 5]")
            .gives(index("ledger", "bob"), "nil")
            .gives(Expr::Method(Var("ledger").into(), "owed_in_all", Vec::new()), "9"),
        scenario("a_write_without_an_operator_fails")
            .step(Let("scale", new("Scale", "by", 3)))
            .fails(attempt(SetIndex("scale", 2.into(), 1.into())), "")
            .gives(index("scale", 2), "6"),
        scenario("calling_an_object")
            .step(Let("scale", new("Scale", "by", 3)))
            .gives(list![scale(exprs![2]), scale(exprs![2, 1])], "[6, 7]")
            .fails(scale(exprs!["2"]), "(value) must be int, not str"),
    ]
}

fn loops() -> Vec<Draft> {
    let see = |item: Expr| vec![Do(call!(see(item)))];
    vec![
        scenario("a_loop_over_an_iterator")
            .step(ForIn("a", call!(squares(3)), see(Var("a"))))
            .gives(call!(seen()), "[1, 4, 9]")
            .step(ForIn("b", call!(squares(0)), see(Var("b"))))
            .gives(call!(seen()), "[]")
            .step(ForIn("c", call!(door_row(list!["x", "y"])), see(property(Var("c"), "name"))))
            .gives(call!(seen()), r#"["x", "y"]"#),
        scenario("an_iterator_is_lazy")
            .step(Let(
                "first",
                function!(() ForIn("a", call!(squares(1 << 50)), vec![Return(Var("a"))])),
            ))
            .gives(call!(invoke(Var("first"))), "1"),
        scenario("an_iterator_that_fails")
            .fails(attempt(ForIn("a", call!(torn_pages()), see(Var("a")))), "the page is torn")
            .gives(call!(seen()), "[1]"),
        scenario("a_loop_over_an_object")
            .step(Let("row", new("Row", "of", list![5, 6])))
            .step(ForOver(
                "a",
                Var("row"),
                vec![ForOver("b", Var("row"), see(list![Var("a"), Var("b")]))],
            ))
            .gives(call!(seen()), "[[5, 5], [5, 6], [6, 5], [6, 6]]"),
    ]
}

fn functions() -> Vec<Draft> {
    vec![
        scenario("several_results")
            .step(LetAll(vec!["half", "why"], call!(halves(8))))
            .gives(Var("half"), "4")
            .gives(Var("why"), "nil")
            .step(LetAll(vec!["none", "reason"], call!(halves(7))))
            .gives(Var("none"), "nil")
            .gives(Var("reason"), r#""it is odd""#),
        scenario("several_results_of_a_callback")
            .gives(call!(product_of(function!(() ReturnAll(exprs![3, 4])))), "12")
            .fails(
                call!(product_of(function!(() ReturnAll(exprs![3, "4"])))),
                "must be int, not str",
            ),
        scenario("a_typed_callback")
            .gives(
                call!(padded_by(function!((text, n) Return(call!(greet(Var("text"))))))),
                r#""hello, a""#,
            )
            .fails(call!(padded_by(function!((text, n) Return(Var("n"))))), "must be str, not int"),
        scenario("a_builtin_calls_a_kept_function")
            .step(Do(call!(on_knock(function!((n) Return(call!(add(Var("n"), call!(bump())))))))))
            .gives(call!(bump()), "1")
            .gives(call!(knock(10)), "[12]")
            .step(Do(call!(on_knock(function!((n) Raise("nobody is home"))))))
            .fails(call!(knock(10)), "nobody is home")
            .gives(call!(bump()), "4"),
    ]
}
