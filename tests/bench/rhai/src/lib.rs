//! A Rhai loop that calls a builtin, beside the same function bound by `register_fn`.

mod extras;
mod making;
mod peer;

use primop_bench_shared::extras::{cases as extra_cases, registry};
use primop_bench_shared::{Case, Language, Row, Script, Side, cases};
use primop_rhai::rhai::{Engine, Scope};

const CALLER: &str = if cfg!(feature = "send") { "Rhai with `send`" } else { "Rhai" };

fn by_primop(engine: &mut Engine) {
    primop_rhai::install(engine, &registry()).unwrap();
}

fn by_rhai(engine: &mut Engine) {
    peer::bind(engine);
    extras::bind(engine);
}

fn side(bind: fn(&mut Engine), Script { setup, call }: &Script) -> Side {
    let (mut engine, mut scope) = (Engine::new(), Scope::new());
    bind(&mut engine);
    let setup = engine.compile(format!("let count = 0; {setup}")).unwrap();
    engine.run_ast_with_scope(&mut scope, &setup).unwrap();
    let repeat = engine.compile(format!("for i in 0..count {{ {call}; }}")).unwrap();
    // The closures of the setup live among its functions.
    let run = setup.clone_functions_only().merge(&repeat);
    Box::new(move |count| {
        engine.run_ast_with_scope(scope.set_value("count", count as i64), &run).unwrap();
    })
}

fn sides(case: &Case) -> [Side; 2] {
    [by_primop, by_rhai].map(|bind| side(bind, &case.script(Language::Rhai)))
}

fn view_of(len: usize) -> Side {
    let setup = format!("let a = []; a.pad({len}, 1); if first(a) != 1 {{ throw; }}");
    side(by_primop, &Script { setup, call: "first(a)".into() })
}

pub fn rows() -> Vec<Row> {
    let cases = cases(false).into_iter().chain(extra_cases());
    let mut rows: Vec<_> = cases.map(|case| case.row(CALLER, "`register_fn`", sides)).collect();
    rows.push(Row::new(CALLER, "a view of a million", "a view of ten", || {
        [1_000_000, 10].map(view_of)
    }));
    rows.push(making::row());
    rows
}
