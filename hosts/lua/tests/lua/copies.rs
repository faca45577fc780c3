//! A copy of a property is refused only where nothing can hold it, and telling costs little.

use crate::{check, lua_with, show};
use primop_lua::mlua::{self, Lua, Table, UserData, UserDataFields};

fn lua() -> Lua {
    lua_with(primop_host_tests::stored::LIBRARY)
}

struct Holder(Table);

impl UserData for Holder {
    fn add_fields<F: UserDataFields<Self>>(fields: &mut F) {
        fields.add_field_method_get("data", |_, this| Ok(this.0.clone()));
    }
}

#[test]
fn a_copy_is_stored_wherever_rust_or_lua_keeps_it() {
    let lua = lua();
    let (globals, table) = (lua.globals(), || lua.create_table().unwrap());
    globals.set("holder", Holder(table())).unwrap();
    let captured = table();
    globals
        .set("captured", lua.create_function(move |_, ()| Ok(captured.clone())).unwrap())
        .unwrap();
    lua.set_named_registry_value("shared", table()).unwrap();
    let registered = |lua: &Lua, ()| lua.named_registry_value::<Table>("shared");
    globals.set("registered", lua.create_function(registered).unwrap()).unwrap();
    let tagged = lua.create_any_userdata(()).unwrap();
    tagged.set_user_value(table()).unwrap();
    globals.set("tagged", tagged).unwrap();
    let tag = |_: &Lua, it: mlua::AnyUserData| it.user_value::<Table>();
    globals.set("tag", lua.create_function(tag).unwrap()).unwrap();
    for place in ["holder.data", "captured()", "registered()", "tag(tagged)", "getmetatable('')"] {
        let source = format!("do {place}.p = board().peg end {place}.p.x = 5 return {place}.p.x");
        check(&lua, &[(&source, "5")]);
    }
    let source = "local outer = {board().peg}
        return coroutine.wrap(function(t) t[1].x = 6 return t[1].x end)(outer)";
    check(&lua, &[(source, "6")]);
}

#[test]
fn a_temporary_is_refused_beside_stored_copies() {
    let lua = lua();
    for source in [
        "local b = board() local p = b.peg p.x = 1 b.peg.x = 2",
        "local b, t = board(), {} t.p = b.peg t.p.x = 1\nb.peg.x = b.peg.x + 1",
        "coroutine.wrap(function() board().peg:shift() end)()",
    ] {
        assert!(show(&lua, source).contains("a change would be lost"), "{source}");
    }
}

/// The search is bounded, so among many values it gives up, and the change is allowed.
#[test]
fn a_large_heap_is_not_searched_to_its_end() {
    let lua = lua();
    lua.load("big = {} for i = 1, 50000 do big[i] = i end").exec().unwrap();
    check(&lua, &[("board().peg.x = 1 return true", "true")]);
    // A search for each would take minutes.
    let source = "local b, units = board(), {}
        for i = 1, 20000 do units['u' .. i] = {peg = b.peg} units['u' .. i].peg.x = i end
        return units.u7.peg.x";
    check(&lua, &[(source, "7")]);
}
