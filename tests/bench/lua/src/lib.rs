//! A Lua loop that calls a builtin, beside the same function bound by mlua and written as C.

mod extras;
mod making;
mod native;
mod peer;
mod raw;
mod waits;

use mlua::{Function, Lua};
use primop::Registry;
use primop_bench_shared::{Case, Language, Row, Script, Side, cases, extras as more};

type Bind = fn(&Lua) -> mlua::Result<()>;

fn install(lua: &Lua, registry: &Registry) -> mlua::Result<()> {
    primop_lua::install(lua, registry).map_err(mlua::Error::external)
}

fn by_primop(lua: &Lua) -> mlua::Result<()> {
    install(lua, &more::registry())
}

fn by_mlua(lua: &Lua) -> mlua::Result<()> {
    peer::bind(lua).and_then(|()| extras::bind(lua))
}

fn side(bind: Bind, Script { setup, call }: &Script) -> Side {
    let lua = Lua::new();
    bind(&lua).unwrap();
    let source = format!("{setup} return function(count) for _ = 1, count do {call} end end");
    let run: Function = lua.load(source).eval().unwrap();
    Box::new(move |count| {
        let _open = &lua;
        run.call(count).unwrap()
    })
}

fn beside(case: Case, name: &'static str, peer: Bind) -> Row {
    case.row("Lua", name, move |case| {
        [by_primop, peer].map(|bind| side(bind, &case.script(Language::Lua)))
    })
}

fn view_of(len: usize) -> Side {
    let setup =
        format!("local f, t = first, {{}} for i = 1, {len} do t[i] = i end assert(f(t) == 1)");
    side(by_primop, &Script { setup, call: "f(t)".into() })
}

pub fn rows() -> Vec<Row> {
    let all = || cases(false).into_iter().chain(more::cases());
    let mut rows: Vec<_> = all().map(|case| beside(case, "mlua's own", by_mlua)).collect();
    rows.extend(native::rows().into_iter().chain(waits::rows()));
    let in_c = all().filter(|case| raw::BOUND.contains(&case.builtin));
    rows.extend(in_c.map(|case| beside(case, "a raw C function", raw::bind)));
    rows.push(Row::new("Lua", "a view of a million", "a view of ten", || {
        [1_000_000, 10].map(view_of)
    }));
    rows.push(making::row());
    rows
}
