//! Builtins on one of rquickjs's own classes, beside the same functions bound by rquickjs.

use crate::driver::{CALLER, PEER, side};
use primop::{Registry, builtins, library};
use primop_bench_shared::{Kind, Row, Script};
use primop_js::{Native, NativeRef};
use rquickjs::class::{OwnedBorrow, Trace};
use rquickjs::function::Func;
use rquickjs::{Ctx, JsLifetime};

#[derive(JsLifetime, Trace)]
#[rquickjs::class]
struct Sprite {
    width: i64,
}

#[builtins(dialect = "bench")]
mod own {
    use super::{Native, NativeRef, Sprite};

    #[builtin]
    fn sprite(width: i64) -> Native<Sprite> {
        Native(Sprite { width })
    }

    #[builtin]
    fn width(sprite: NativeRef<'_, Sprite>) -> i64 {
        sprite.width
    }
}

fn by_primop(ctx: &Ctx<'_>) {
    primop_js::install(ctx, &Registry::builder().add(library![mod own]).build().unwrap()).unwrap();
}

fn by_rquickjs<'js>(ctx: &Ctx<'js>) {
    ctx.globals().set("sprite", Func::from(|width| Sprite { width })).unwrap();
    ctx.globals().set("width", Func::from(|it: OwnedBorrow<'js, Sprite>| it.width)).unwrap();
}

pub fn rows() -> [Row; 2] {
    [("rquickjs's class in", "f(a)"), ("rquickjs's class out", "g(7)")].map(|(what, call)| {
        let setup = "let f = width, g = sprite, a = sprite(7); if (f(a) !== 7) throw 0;".into();
        let script = Script { setup, call: call.into() };
        let sides = move || [side(by_primop, &script), side(by_rquickjs, &script)];
        Row::new(CALLER, what, PEER, sides).kind(Kind::Objects)
    })
}
