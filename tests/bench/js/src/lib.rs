//! A JavaScript loop that calls a builtin, beside the same function bound by rquickjs.

mod driver;
mod making;
mod native;
mod peer;
mod waiting;

use driver::{CALLER, PEER, side};
use primop_bench_shared::{Case, Language, Row, Script, Side, cases, extras};
use rquickjs::Ctx;

fn by_primop(ctx: &Ctx<'_>) {
    primop_js::install(ctx, &extras::registry()).unwrap();
}

fn sides(case: &Case) -> [Side; 2] {
    let script = case.script(Language::JavaScript);
    [side(by_primop, &script), side(|ctx| peer::bind(ctx, case.call), &script)]
}

fn view_of(len: usize) -> Side {
    let setup = format!("const f = first, a = new Array({len}).fill(1); if (f(a) !== 1) throw 0;");
    side(by_primop, &Script { setup, call: "f(a)".into() })
}

pub fn rows() -> Vec<Row> {
    let cases = cases(false).into_iter().chain(extras::cases());
    let mut rows: Vec<_> = cases.map(|case| case.row(CALLER, PEER, sides)).collect();
    rows.extend(native::rows().into_iter().chain(waiting::rows()));
    rows.push(Row::new(CALLER, "a view of a million", "a view of ten", || {
        [1_000_000, 10].map(view_of)
    }));
    rows.push(making::row());
    rows
}
