//! `__index` and `__newindex`, which run getters and setters with no further call through Lua.
//!
//! Their tables hold each getter or setter as the address of its binding. Only this module writes
//! to them, and it keeps the binding's owner in a further table for as long.

use super::bridge::refused;
use super::classes::ClassTables;
use super::entry::{Action, Operands, c_functions, run};
use super::owned::closure;
use super::stack;
use super::version::{State, is_loading};
use super::vm::Vm;
use mlua::{IntoLua, Lua, Table, ffi};
use primop::Result;
use primop::embed::Callee;
use primop::meta::Class;
use std::ffi::c_int;
use std::ptr;
use std::rc::Rc;

/// Where the hidden table has an index operator: for keys that are strings, and for others.
#[derive(Clone, Copy)]
pub(crate) enum Indexer {
    ReadByName = 1,
    Read,
    WriteByName,
    Write,
}

const MEMBERS: c_int = ffi::lua_upvalueindex(1);
const HIDDEN: c_int = ffi::lua_upvalueindex(2);
const READABLE: c_int = ffi::lua_upvalueindex(3);
const NAME: c_int = ffi::lua_upvalueindex(4);

/// Pushes what a table has under the second argument, and returns its type.
#[inline(always)]
unsafe fn find(state: State, table: c_int) -> c_int {
    // SAFETY: a raw read never raises.
    unsafe {
        stack::push_copy(state, 2, state);
        ffi::lua_rawget(state, table)
    }
}

/// Replaces the value on top with the operator for the second argument, and tells if there is one.
unsafe fn find_indexer(state: State, by_name: Indexer, other: Indexer) -> bool {
    // SAFETY: a raw read never raises.
    unsafe {
        stack::pop(state);
        let place = if ffi::lua_type(state, 2) == ffi::LUA_TSTRING { by_name } else { other };
        ffi::lua_rawgeti(state, HIDDEN, place as ffi::lua_Integer) == ffi::LUA_TLIGHTUSERDATA
    }
}

/// Runs the binding whose address is on top.
#[inline(always)]
unsafe fn run_found(state: State, count: c_int) -> c_int {
    // SAFETY: as for `run`.
    unsafe { run(state, stack::pointer(state, -1).cast(), count) }
}

#[inline(always)]
unsafe fn read_found(state: State, count: c_int) -> c_int {
    // SAFETY: as for `run`.
    unsafe {
        if is_loading(state) {
            // The loader then leaves the path to be read each time.
            ffi::luaL_error(
                state,
                c"only a script can read this while the collector is stopped".as_ptr(),
            );
        }
        run_found(state, count)
    }
}

/// A metamethod may have been called in another way than by Lua.
#[inline(always)]
unsafe fn expect_args(state: State, count: c_int) {
    // SAFETY: there are more free slots than that.
    unsafe {
        if stack::top(state) != count {
            ffi::lua_settop(state, count);
        }
    }
}

unsafe fn refuse_write(state: State) -> c_int {
    // SAFETY: nothing is left to drop.
    unsafe {
        let (owner, name) =
            (ffi::lua_tostring(state, NAME), ffi::luaL_tolstring(state, 2, ptr::null_mut()));
        ffi::luaL_error(state, c"%s has no property `%s` to set".as_ptr(), owner, name)
    }
}

c_functions! {
    fn read_member(state) {
        expect_args(state, 2);
        match find(state, MEMBERS) {
            ffi::LUA_TLIGHTUSERDATA => read_found(state, 1),
            ffi::LUA_TNIL if find_indexer(state, Indexer::ReadByName, Indexer::Read) => read_found(state, 2),
            _ => 1,
        }
    }

    fn write_member(state) {
        expect_args(state, 3);
        if find(state, MEMBERS) == ffi::LUA_TLIGHTUSERDATA {
            stack::push_copy(state, 3, state);
            stack::replace(state, 2);
            return run_found(state, 2);
        }
        // What went under a member's name could not be read back.
        let is_member = find(state, READABLE) != ffi::LUA_TNIL;
        if !is_member && find_indexer(state, Indexer::WriteByName, Indexer::Write) {
            return run_found(state, 3);
        }
        refuse_write(state)
    }

    fn read_static(state) {
        expect_args(state, 2);
        if find(state, MEMBERS) == ffi::LUA_TLIGHTUSERDATA { read_found(state, 0) } else { 1 }
    }

    fn write_static(state) {
        expect_args(state, 3);
        if find(state, MEMBERS) != ffi::LUA_TNIL {
            return refuse_write(state);
        }
        ffi::luaL_checktype(state, 1, ffi::LUA_TTABLE);
        ffi::lua_settop(state, 3);
        ffi::lua_rawset(state, 1);
        0
    }
}

impl ClassTables {
    /// A plain table would be the quicker `__index`, and is until there is a getter.
    fn read_in_rust(&self, lua: &Lua) -> mlua::Result<()> {
        if let mlua::Value::Table(_) = self.metatable.raw_get("__index")? {
            // SAFETY: it gets the upvalues that it reads.
            let read = unsafe { closure(lua, read_member, (&self.readable, &self.hidden)) }?;
            self.metatable.raw_set("__index", read)?;
        }
        Ok(())
    }
}

impl Vm {
    /// The tables of a class, or with `None` of those that no install has named.
    pub(crate) fn class_tables(
        &self,
        lua: &Lua,
        class: Option<&'static Class>,
    ) -> Result<Rc<ClassTables>> {
        let prepare = |ClassTables { metatable, readable, writable, hidden, .. }: &ClassTables| {
            let function =
                |action| self.function(lua, action, Operands::All).map_err(mlua::Error::external);
            let upvalues = (writable, hidden, readable, class.map_or("object", Class::name));
            // SAFETY: it gets the upvalues that it reads.
            metatable.raw_set("__newindex", unsafe { closure(lua, write_member, upvalues) }?)?;
            metatable.raw_set("__index", readable)?;
            metatable.raw_set("__tostring", function(Action::Show)?)?;
            if class.is_some_and(Class::has_display) {
                metatable.raw_set("__concat", function(Action::Join)?)?;
            }
            metatable.raw_set("__eq", function(Action::Compare(None))?)
        };
        self.classes.tables(lua, class, prepare).map_err(refused)
    }

    /// Puts a binding's address under `key` in `table`, and its owner under `label` in `hidden`.
    fn set_accessor(
        &self,
        lua: &Lua,
        (table, key): (&Table, impl IntoLua + Copy),
        (hidden, label): (&Table, String),
        callee: &Callee,
    ) -> Result<()> {
        let (address, owner) = self.accessor(lua, callee)?;
        // In this order no address is ever without its owner, even if memory runs out.
        table.raw_set(key, mlua::Nil).map_err(refused)?;
        hidden.raw_set(label, owner).map_err(refused)?;
        table.raw_set(key, address).map_err(refused)
    }

    pub(crate) fn set_method(
        &self,
        lua: &Lua,
        tables: &ClassTables,
        name: &str,
        callee: &Callee,
    ) -> Result<()> {
        let method = self.function(lua, Action::Call(callee.clone()), Operands::All)?;
        tables.readable.raw_set(name, method).map_err(refused)
    }

    pub(crate) fn set_getter(
        &self,
        lua: &Lua,
        tables: &ClassTables,
        name: &str,
        callee: &Callee,
    ) -> Result<()> {
        tables.read_in_rust(lua).map_err(refused)?;
        self.set_accessor(
            lua,
            (&tables.readable, name),
            (&tables.hidden, format!("get {name}")),
            callee,
        )
    }

    pub(crate) fn set_setter(
        &self,
        lua: &Lua,
        tables: &ClassTables,
        name: &str,
        callee: &Callee,
    ) -> Result<()> {
        self.set_accessor(
            lua,
            (&tables.writable, name),
            (&tables.hidden, format!("set {name}")),
            callee,
        )
    }

    pub(crate) fn set_indexer(
        &self,
        lua: &Lua,
        tables: &ClassTables,
        place: Indexer,
        callee: &Callee,
    ) -> Result<()> {
        let (hidden, place) = (&tables.hidden, place as c_int);
        tables.read_in_rust(lua).map_err(refused)?;
        self.set_accessor(lua, (hidden, place), (hidden, format!("index {place}")), callee)
    }

    /// Lets the objects of a class pass as functions from now on.
    pub(crate) fn set_callable(&self, class: &'static Class) {
        self.classes.set_callable(class);
    }

    /// Gives the metatable of an owner's table its static getters, which scripts cannot assign to.
    pub(crate) fn set_static_getters(
        &self,
        lua: &Lua,
        (metatable, owner): (&Table, &str),
        getters: &[(&str, &Callee)],
    ) -> Result<()> {
        let [members, hidden] = [(); 2].map(|()| lua.create_table().map_err(refused));
        let (members, hidden) = (members?, hidden?);
        for &(name, getter) in getters {
            self.set_accessor(lua, (&members, name), (&hidden, name.to_owned()), getter)?;
        }
        for (name, function) in
            [("__index", read_static as ffi::lua_CFunction), ("__newindex", write_static)]
        {
            // SAFETY: each gets the upvalues that it reads.
            let function = unsafe { closure(lua, function, (&members, &hidden, &members, owner)) };
            function.and_then(|it| metatable.raw_set(name, it)).map_err(refused)?;
        }
        Ok(())
    }
}
