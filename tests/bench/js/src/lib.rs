//! A JavaScript loop that calls a builtin, beside the same function bound by rquickjs.

mod peer;

use primop_bench_shared::{Case, Language, Row, Script, Side, cases, registry};
use rquickjs::{CatchResultExt, Context, Ctx, Function, Runtime};

fn by_primop(ctx: Ctx<'_>) {
    primop_js::install(&ctx, &registry()).unwrap();
}

fn side(bind: fn(Ctx<'_>), Script { setup, call }: &Script) -> Side {
    let context = Context::full(&Runtime::new().unwrap()).unwrap();
    context.with(bind);
    let source = format!(
        "{{ {setup} globalThis.run = count => {{ for (let i = 0; i < count; i++) {call} }}; }}"
    );
    context.with(|ctx| ctx.eval::<(), _>(source).catch(&ctx).unwrap());
    Box::new(move |count| {
        context.with(|ctx| ctx.globals().get::<_, Function<'_>>("run")?.call((count,))).unwrap()
    })
}

fn sides(case: &Case) -> [Side; 2] {
    [by_primop, peer::bind].map(|bind| side(bind, &case.script(Language::JavaScript)))
}

fn view_of(len: usize) -> Side {
    let setup = format!("const f = first, a = new Array({len}).fill(1); if (f(a) !== 1) throw 0;");
    side(by_primop, &Script { setup, call: "f(a)".into() })
}

pub fn rows() -> Vec<Row> {
    let row = |case: Case| case.row("JavaScript", "rquickjs's own", sides);
    let mut rows: Vec<_> = cases(false).into_iter().map(row).collect();
    rows.push(Row::new("JavaScript", "a view of a million", "a view of ten", || {
        [1_000_000, 10].map(view_of)
    }));
    rows
}
