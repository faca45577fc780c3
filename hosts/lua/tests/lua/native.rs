//! Builtins beside bindings that are written for mlua.

use crate::{check, lua_with, show};
use primop::{Context, Registry, builtins, library};
use primop_lua::mlua::{UserData, UserDataFields};

struct Sprite(u32);

impl UserData for Sprite {
    fn add_fields<F: UserDataFields<Self>>(fields: &mut F) {
        fields.add_field_method_get("width", |_, this| Ok(this.0));
    }
}

#[builtins]
mod lib {
    use super::Sprite;
    use primop::{Callable, Error, Result};
    use primop_lua::Native;
    use primop_lua::mlua::{Table, UserDataRef, UserDataRefMut, Value};

    #[builtin]
    fn sprite(width: u32) -> Native<Sprite> {
        Native(Sprite(width))
    }

    #[builtin]
    fn stretch(mut sprite: Native<UserDataRefMut<Sprite>>, to: Native<UserDataRef<Sprite>>) {
        sprite.0.0 = to.0.0;
    }

    #[builtin]
    fn widths(sprites: Vec<Native<UserDataRef<Sprite>>>) -> Vec<u32> {
        sprites.iter().map(|it| it.0.0).collect()
    }

    #[builtin]
    fn width_or_zero(sprite: Option<Native<UserDataRef<Sprite>>>) -> u32 {
        sprite.map_or(0, |it| it.0.0)
    }

    #[builtin]
    fn with_sprite(f: Callable<'_>) -> Result<u32> {
        f.call::<Native<UserDataRef<Sprite>>>((Native(Sprite(3)),)).map(|it| it.0.0)
    }

    #[builtin]
    fn inherited(table: Native<Table>, key: &str) -> Result<Native<Value>> {
        table.get(key).map(Native).map_err(Error::value)
    }

    #[builtin]
    fn untouched(value: Native<Value>) -> Native<Value> {
        value
    }
}

#[test]
fn builtins_take_and_return_mluas_values() {
    let lua = lua_with(library![mod lib]);
    check(
        &lua,
        &[
            ("local a = sprite(1) stretch(a, sprite(5)) return a.width", "5"),
            ("widths({sprite(1), sprite(2)})", "[1, 2]"),
            ("{width_or_zero(nil), width_or_zero(sprite(4)), with_sprite(same)}", "[0, 4, 3]"),
            ("inherited(setmetatable({}, {__index = {k = 'v'}}), 'k')", r#""v""#),
            (
                "local a = sprite(1) stretch(a, a)",
                "argument 2 (to): this userdata is already in use",
            ),
        ],
    );
    for value in ["nil", "1.5", "'a'", "{}", "print", "Vec2(1, 2)", "coroutine.create(same_in_lua)"]
    {
        let source = format!(
            "local function same_in_lua() end local it = {value} return rawequal(untouched(it), it)"
        );
        check(&lua, &[(&source, "true")]);
    }
    for (source, wanted) in [
        ("stretch(sprite(1), Vec2(1, 2))", "argument 2 (to) must be Sprite, not Vec2"),
        ("widths({sprite(1), 2})", "argument 1 (sprites) at [1] must be Sprite, not int"),
    ] {
        assert!(show(&lua, source).contains(wanted), "{}", show(&lua, source));
    }
}

#[test]
fn another_host_refuses_them() {
    let registry = Registry::builder().add(library![mod lib]).build().unwrap();
    let call = |name| registry.lookup("default", name)?.call(&mut Context::new(), &[1.into()]);
    assert!(call("sprite").unwrap_err().to_string().contains("another VM's value"));
    assert!(call("untouched").unwrap_err().to_string().contains("must be Value, not int"));
}
