use crate::Expr::{Constant, Nil, StaticValue, Variable as Var};
use crate::Step::{Do, Let, Pop, Raise, Return, Try};
use crate::table::{Draft, account, property, scenario, vec2};
use crate::{Expr, Scenario};

/// All the scenarios of this module.
pub fn scenarios() -> Vec<Scenario> {
    [passing_through(), habits()].into_iter().flatten().map(Draft::finish).collect()
}

fn passing_through() -> Vec<Draft> {
    let raise = |message| function!(() Raise(message));
    vec![
        scenario("a_function_equals_itself")
            .step(Let("f", function!((n) Return(1.into()))))
            .step(Let("g", function!((n) Return(2.into()))))
            .gives(call!(are_equal(Var("f"), Var("f"))), "true")
            .gives(call!(are_equal(Var("f"), Var("g"))), "false")
            .gives(call!(are_equal(call!(copied(list![Var("f")])), list![Var("f")])), "true")
            .gives(call!(on(Var("f"))), "1")
            .gives(call!(on(Var("g"))), "2")
            .gives(call!(off(Var("f"))), "1")
            .gives(call!(off(Var("f"))), "1")
            .gives(call!(off(call!(copied(Var("g"))))), "0"),
        scenario("a_rust_function_equals_itself")
            .step(Let("f", call!(wrapped(function!((n) Return(Var("n")))))))
            .gives(call!(are_equal(Var("f"), call!(copied(Var("f"))))), "true")
            .gives(call!(on(Var("f"))), "1")
            .gives(call!(off(Var("f"))), "0")
            .gives(call!(twice(Var("f"), 3)), "3"),
        scenario("an_object_stays_itself")
            .step(Let("a", account(1)))
            .step(Let("v", vec2(1.5, 2.5)))
            .gives(call!(are_one_object(Var("a"), call!(copied(Var("a"))))), "true")
            .gives(call!(are_one_object(Var("v"), call!(copied(Var("v"))))), "true")
            .gives(call!(are_one_object(Var("v"), vec2(1.5, 2.5))), "false"),
        scenario("a_kept_function_has_the_live_context")
            .gives(call!(bump()), "1")
            .gives(call!(invoke(call!(wrapped(function!(() Return(call!(bump()))))))), "2")
            .gives(call!(bump()), "3"),
        scenario("endless_kept_functions")
            .step(Let(
                "again",
                function!((f) Return(call!(invoke(call!(wrapped(Var("f"))), Var("f"))))),
            ))
            .fails(call!(invoke(Var("again"), Var("again"))), "nested callbacks")
            .gives(call!(add(1, 1)), "2"),
        scenario("the_first_error_survives_later_ones")
            .fails(call!(ensure(raise("first"), raise("second"))), "first")
            .fails(
                call!(ensure(raise("first"), function!(() Try(call!(invoke(raise("inner"))))))),
                "first",
            )
            .fails(call!(invoke(call!(wrapped(raise("kept"))))), "kept"),
        // A runner's `Pop` collects garbage.
        scenario("what_is_let_go_is_freed")
            .step(Let("junk", list![1, 2]))
            .step(Let("keep", function!((t) Return(call!(on(function!(() Return(Var("t")))))))))
            .gives(call!(invoke(Var("keep"), call!(token()))), "1")
            .step(Pop("junk"))
            .gives(call!(live_tokens()), "1")
            .step(Do(call!(clear_handlers())))
            .step(Pop("junk"))
            .gives(call!(live_tokens()), "0"),
    ]
}

fn habits() -> Vec<Draft> {
    let nudge = |spot: Expr| Try(Expr::Method(spot.into(), "nudge", Vec::new()));
    let spot = || property(Var("ship"), "spot");
    let origin = || StaticValue("Spot", "ORIGIN");
    vec![
        scenario("members_hide_no_global")
            .step(Let("reader", Expr::Static("Reader", "start", Vec::new())))
            .gives(property(Var("reader"), "error"), "7")
            .gives(Expr::Text(Var("reader").into()), r#""<Reader>""#)
            .fails(call!(invoke(function!(() Raise("the language's own")))), "the language's own"),
        scenario("nil_is_left_out")
            .gives(call!(blit(7, Nil)), r#""7/1/0""#)
            .gives(call!(blit(7, Nil, 2)), r#""7/1/2""#)
            .gives(call!(label(1; copies: Nil, prefix: "-")), r#""-int""#)
            .gives(call!(label(1; copies: Nil)), r#""int""#)
            .gives(call!(enlarged(map! {size: 4, wrap: Nil})), r#"{"size": 8, "wrap": true}"#)
            .fails(call!(blit(Nil)), "blit: argument 1 (id) must be int, not nil"),
        scenario("a_misspelt_keyword_is_named")
            .fails(call!(label(1; copise: 2)), "label*copise")
            .fails(call!(label(1; copies: 2, prefx: "-")), "label*prefx"),
        scenario("a_nested_write_lands_or_fails")
            .step(Let("ship", Expr::Static("Ship", "launch", Vec::new())))
            .step(nudge(spot()))
            .gives(call!(landed_or_failed(property(spot(), "offset"), 1)), "true"),
        scenario("a_write_to_a_constant_fails")
            .step(nudge(Constant("HOME")))
            .gives(call!(landed_or_failed(0, 1)), "true")
            .gives(property(Constant("HOME"), "offset"), "0")
            .step(nudge(origin()))
            .gives(call!(landed_or_failed(0, 1)), "true")
            .gives(property(origin(), "offset"), "0"),
        scenario("causes_reach_the_script")
            .fails(call!(port("x")), "port: bad port setting*invalid digit"),
    ]
}
