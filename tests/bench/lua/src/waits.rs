//! Async builtins, beside the same functions bound by `create_async_function`.

use crate::install;
use mlua::{Function, Lua};
use primop::{Registry, builtin, library};
use primop_bench_shared::{Kind, Row, Side};
use std::future::poll_fn;
use std::pin::pin;
use std::task::{Context, Poll, Waker};

#[builtin(dialect = "bench")]
async fn at_once(a: i64, b: i64) -> i64 {
    a + b
}

#[builtin(dialect = "bench")]
async fn after_a_wait(a: i64, b: i64) -> i64 {
    let mut has_waited = false;
    poll_fn(|task| {
        if std::mem::replace(&mut has_waited, true) {
            return Poll::Ready(a + b);
        }
        task.waker().wake_by_ref();
        Poll::Pending
    })
    .await
}

fn by_primop(lua: &Lua) -> mlua::Result<()> {
    install(lua, &Registry::builder().add(library![at_once, after_a_wait]).build().unwrap())
}

fn by_mlua(lua: &Lua) -> mlua::Result<()> {
    let at_once = lua.create_async_function(async |_, (a, b)| Ok(at_once(a, b).await))?;
    let later = lua.create_async_function(async |_, (a, b)| Ok(after_a_wait(a, b).await))?;
    lua.globals().set("at_once", at_once)?;
    lua.globals().set("after_a_wait", later)
}

/// Polls without pause, so that no executor's cost is counted.
fn side(bind: crate::Bind, name: &str) -> Side {
    let lua = Lua::new();
    bind(&lua).unwrap();
    let source =
        format!("local f = {name} return function(n) for _ = 1, n do assert(f(1, 2) == 3) end end");
    let run: Function = lua.load(source).eval().unwrap();
    Box::new(move |count| {
        let (_open, mut call) = (&lua, pin!(run.call_async::<()>(count)));
        while call
            .as_mut()
            .poll(&mut Context::from_waker(Waker::noop()))
            .map(Result::unwrap)
            .is_pending()
        {}
    })
}

pub fn rows() -> [Row; 2] {
    [("an async call that is ready", "at_once"), ("an async call that waits", "after_a_wait")].map(
        |(what, name)| {
            let sides = move || [by_primop, by_mlua].map(|bind| side(bind, name));
            Row::new("Lua", what, "mlua's own", sides).kind(Kind::Async)
        },
    )
}
