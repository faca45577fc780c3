//! The context's limits hold on every route into and out of a builtin.

use super::{Outcome, cases, context, equip, script};
use crate::Expr::{Nil, Str, Variable as Var};
use crate::Step::{Let, Return, SetProperty, Try};
use crate::{Expr, Vm};
use primop::{Handle, Limits, Object, Record, builtins};

cases![
    max_bytes_holds_for_a_string_alone,
    max_bytes_holds_inside_a_value,
    limits_hold_for_a_rest,
    limits_hold_for_serde,
    limits_hold_for_a_loop_over_a_view,
    limits_hold_for_printing,
];

const MOST_ITEMS: usize = 50;

/// Three of these are past the limit, and so is `LONG`.
const MEDIUM: &str = xs(400);
const LONG: &str = xs(1001);

const fn xs(len: usize) -> &'static str {
    let Ok(text) = std::str::from_utf8([b'x'; 1001].split_at(len).0) else { unreachable!() };
    text
}

fn limited<V: Vm>() -> V {
    let limits = Limits::new().with_max_items(MOST_ITEMS).with_max_bytes(1000).with_max_depth(8);
    equip(V::new(), context("first").with(limits))
}

fn ones(count: usize) -> Vec<Expr> {
    vec![Expr::Int(1); count]
}

#[derive(Record)]
struct Memo {
    text: String,
}

#[derive(Object)]
#[primop(contents)]
struct Fork(Option<Handle<Fork>>, Option<Handle<Fork>>);

#[builtins(dialect = "shared")]
pub(super) mod functions {
    use super::{Fork, Memo};
    use crate::checks::Checks;
    use crate::safety::samples::Json;
    use primop::{Callable, Handle, ListView, MapView, Rest, Result, Serde};
    use std::collections::BTreeMap;
    use std::path::PathBuf;

    #[builtin]
    fn take_string(text: String) -> usize {
        text.len()
    }

    #[builtin]
    fn take_others(
        #[default] _text: Option<String>,
        #[named]
        #[default]
        _path: Option<PathBuf>,
    ) {
    }

    #[builtin]
    fn take_strings(_texts: Vec<String>) {}

    #[builtin]
    fn take_pair(_pair: (String, i64)) {}

    #[builtin]
    fn take_memo(memo: Memo) -> usize {
        memo.text.len()
    }

    #[builtin]
    fn take_map(_map: BTreeMap<String, String>) {}

    #[builtin]
    fn take_rest(texts: Rest<String>) -> usize {
        texts.len()
    }

    #[builtin]
    fn take_result(f: Callable<'_>) -> Result<usize> {
        f.call::<String>(()).map(|text| text.len())
    }

    #[builtin]
    fn take_json(_json: Serde<Json>) {}

    #[builtin]
    fn give_json(count: usize, each: usize) -> Serde<Vec<String>> {
        Serde(vec!["x".repeat(each); count])
    }

    #[builtin]
    fn sum_in_place(list: ListView<'_>) -> Result<i64> {
        list.iter::<i64>().sum()
    }

    #[builtin]
    fn take_each(list: ListView<'_>) -> Result<usize> {
        list.iter::<String>().map(|text| Ok(text?.len())).sum()
    }

    #[builtin]
    fn take_entry(map: MapView<'_>) -> Result<bool> {
        Ok(map.get::<String>("k")?.is_some())
    }

    #[builtin]
    fn fork(both: Option<Handle<Fork>>) -> Fork {
        Fork(both.clone(), both)
    }

    /// Whether the last attempt met a limit. If not, the text that it measured must be short.
    #[builtin]
    fn was_refused_or_cut(#[state] checks: &mut Checks, len: Option<usize>) -> bool {
        let is_short = || len.is_some_and(|len| len < 1100);
        checks.caught.take().map_or_else(is_short, |message| message.contains("max_"))
    }
}

fn max_bytes_holds_for_a_string_alone<V: Vm>() -> Outcome {
    let nickname = |text| function!((p) SetProperty("p", "nickname", Str(text)));
    script()
        .gives(call!(take_string(xs(1000))), "1000")
        .gives(call!(byte_count(LONG)), "1001")
        .fails(call!(take_string(LONG)), "max_bytes")
        .fails(call!(take_others(LONG)), "max_bytes")
        .fails(call!(take_others("a"; path: LONG)), "max_bytes")
        .fails(call!(copied(LONG)), "max_bytes")
        .fails(call!(take_result(function!(() Return(Str(LONG))))), "max_bytes")
        .fails(call!(invoke(nickname(LONG), call!(pawn(1)))), "max_bytes")
        .gives(call!(take_string(MEDIUM)), "400")
        .run(&limited::<V>())
}

fn max_bytes_holds_inside_a_value<V: Vm>() -> Outcome {
    script()
        .gives(call!(take_strings(list![MEDIUM, MEDIUM])), "nil")
        .fails(call!(take_strings(list![MEDIUM, MEDIUM, MEDIUM])), "max_bytes")
        .fails(call!(take_pair(list![LONG, 1])), "max_bytes")
        .fails(call!(take_memo(map! {text: LONG})), "max_bytes")
        .fails(call!(take_map(map! {a: MEDIUM, b: MEDIUM, c: MEDIUM})), "max_bytes")
        .fails(call!(take_map(Expr::Map(vec![(LONG, "a".into())]))), "max_bytes")
        .fails(call!(copied(list![MEDIUM, list![MEDIUM], map! {k: MEDIUM}])), "max_bytes")
        .run(&limited::<V>())
}

fn limits_hold_for_a_rest<V: Vm>() -> Outcome {
    script()
        .gives(call!(take_rest(MEDIUM, MEDIUM)), "2")
        .fails(call!(take_rest(LONG)), "max_bytes")
        .fails(call!(take_rest(MEDIUM, MEDIUM, MEDIUM)), "max_bytes")
        .gives(Expr::Call("total", ones(MOST_ITEMS), Vec::new()), "50")
        .fails(Expr::Call("total", ones(MOST_ITEMS + 1), Vec::new()), "max_items")
        .run(&limited::<V>())
}

fn limits_hold_for_serde<V: Vm>() -> Outcome {
    let deep = (0..9).fold(Expr::Int(1), |inner, _| list![inner]);
    script()
        .gives(call!(take_json(list![MEDIUM, map! {k: MEDIUM}])), "nil")
        .fails(call!(take_json(LONG)), "max_bytes")
        .fails(call!(take_json(list![MEDIUM, MEDIUM, map! {k: MEDIUM}])), "max_bytes")
        .fails(call!(take_json(Expr::Map(vec![(LONG, 1.into())]))), "max_bytes")
        .fails(call!(take_json(list![Expr::List(ones(30)), Expr::List(ones(30))])), "max_items")
        .fails(call!(take_json(deep)), "max_depth")
        .gives(call!(give_json(2, 1)), r#"["x", "x"]"#)
        .fails(call!(give_json(3, 400)), "max_bytes")
        .fails(call!(give_json(51, 0)), "max_items")
        .run(&limited::<V>())
}

fn limits_hold_for_a_loop_over_a_view<V: Vm>() -> Outcome {
    script()
        .gives(call!(sum_in_place(Expr::List(ones(MOST_ITEMS)))), "50")
        .fails(call!(sum_in_place(Expr::List(ones(MOST_ITEMS + 1)))), "max_items")
        .fails(call!(take_each(list![LONG])), "max_bytes")
        .fails(call!(take_entry(map! {k: LONG})), "max_bytes")
        .run(&limited::<V>())
}

/// Twelve objects, whose text has 4,095 parts.
fn limits_hold_for_printing<V: Vm>() -> Outcome {
    let grow = function!((tree) Return(call!(fork(Var("tree")))));
    script()
        .gives(Expr::Text(call!(fork(Nil)).into()), r#""Fork(nil, nil)""#)
        .step(Let("forks", call!(iterated(grow, call!(fork(Nil)), 11))))
        .step(Try(call!(stash(call!(byte_count(Expr::Text(Var("forks").into())))))))
        .gives(call!(was_refused_or_cut(call!(stashed()))), "true")
        .run(&limited::<V>())
}
