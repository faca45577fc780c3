//! Builtins beside bindings that are written for mlua.

use crate::{check, lua_with, show};
use primop::{Context, Registry, builtins, library};
use primop_lua::mlua::{self, FromLua, IntoLua, Lua, Table, UserData, UserDataFields};

struct Sprite(u32);

impl UserData for Sprite {
    fn add_fields<F: UserDataFields<Self>>(fields: &mut F) {
        fields.add_field_method_get("width", |_, this| Ok(this.0));
    }
}

/// Its conversions run a script's code: an `__index` on the way in, and `on_label` on the way out.
struct Label(u32);

impl FromLua for Label {
    fn from_lua(value: mlua::Value, lua: &Lua) -> mlua::Result<Self> {
        Table::from_lua(value, lua)?.get("number").map(Self)
    }
}

impl IntoLua for Label {
    fn into_lua(self, lua: &Lua) -> mlua::Result<mlua::Value> {
        lua.globals().get::<mlua::Function>("on_label")?.call(self.0)
    }
}

#[derive(Default)]
struct Tickets(u32);

#[builtins]
mod lib {
    use super::{Label, Sprite, Tickets};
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

    #[builtin]
    fn next_ticket(#[state] tickets: &mut Tickets) -> u32 {
        tickets.0 += 1;
        tickets.0
    }

    #[builtin]
    fn label_numbers(first: Native<Label>, rest: Vec<Native<Label>>) -> Vec<u32> {
        [first].iter().chain(&rest).map(|it| it.0.0).collect()
    }

    #[builtin]
    fn label_and_tickets(#[state] tickets: &Tickets, label: Native<Label>) -> (u32, u32) {
        (label.0.0, tickets.0)
    }

    #[builtin]
    fn new_label(number: u32) -> Native<Label> {
        Native(Label(number))
    }
}

#[test]
fn a_script_that_a_conversion_runs_can_call_builtins_with_state() {
    let lua = lua_with(library![mod lib]);
    primop_lua::with_context(&lua, |context| context.insert(Tickets::default())).unwrap();
    let source = "lazy = setmetatable({}, {__index = function() return next_ticket() end})
        function on_label(number) return number + next_ticket() end";
    lua.load(source).exec().unwrap();
    check(
        &lua,
        &[
            ("label_numbers(lazy, {lazy, {number = 9}, lazy})", "[1, 2, 9, 3]"),
            ("new_label(10)", "14"),
            ("label_and_tickets({number = 7})", "[7, 4]"),
        ],
    );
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
