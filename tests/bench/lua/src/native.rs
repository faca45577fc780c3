//! Builtins on mlua's own userdata, beside the same functions bound by mlua.

use crate::peer::functions;
use crate::{install, side};
use mlua::{Lua, UserData, UserDataRef};
use primop::{Registry, builtins, library};
use primop_bench_shared::{Kind, Row, Script};

pub struct Sprite(i64);

impl UserData for Sprite {}

#[builtins(dialect = "bench")]
mod own {
    use super::{Sprite, UserDataRef};
    use primop_lua::Native;

    #[builtin]
    fn sprite(width: i64) -> Native<Sprite> {
        Native(Sprite(width))
    }

    #[builtin]
    fn width(sprite: Native<UserDataRef<Sprite>>) -> i64 {
        sprite.0.0
    }
}

fn by_primop(lua: &Lua) -> mlua::Result<()> {
    install(lua, &Registry::builder().add(library![mod own]).build().unwrap())
}

fn by_mlua(lua: &Lua) -> mlua::Result<()> {
    functions! { lua;
        sprite = |_, width| Ok(Sprite(width));
        width = |_, sprite: UserDataRef<Sprite>| Ok(sprite.0);
    }
}

pub fn rows() -> [Row; 2] {
    [("mlua's userdata in", "f(a)"), ("mlua's userdata out", "g(7)")].map(|(what, call)| {
        let setup = "local f, g, a = width, sprite, sprite(7) assert(f(a) == 7)".into();
        let script = Script { setup, call: call.into() };
        let sides = move || [by_primop, by_mlua].map(|bind| side(bind, &script));
        Row::new("Lua", what, "mlua's own", sides).kind(Kind::Objects)
    })
}
