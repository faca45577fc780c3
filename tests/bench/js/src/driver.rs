//! Runs a call in a loop.

use primop_bench_shared::{Script, Side};
use rquickjs::{CatchResultExt, Context, Ctx, Function, Runtime};

pub const CALLER: &str =
    if cfg!(feature = "send") { "JavaScript with `send`" } else { "JavaScript" };
pub const PEER: &str = "rquickjs's own";

pub fn side(bind: impl FnOnce(&Ctx<'_>), Script { setup, call }: &Script) -> Side {
    let context = Context::full(&Runtime::new().unwrap()).unwrap();
    context.with(|ctx| bind(&ctx));
    let source = format!(
        "{{ {setup} globalThis.run = count => {{ for (let i = 0; i < count; i++) {call} }}; }}"
    );
    context.with(|ctx| ctx.eval::<(), _>(source).catch(&ctx).unwrap());
    Box::new(move |count| {
        context.with(|ctx| ctx.globals().get::<_, Function<'_>>("run")?.call((count,))).unwrap()
    })
}
