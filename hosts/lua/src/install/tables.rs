//! The tables through which scripts find builtins.

use crate::call::{Call, Operands};
use crate::sys::{self, IS_LUAU, refused};
use mlua::{Lua, Table, Value};
use primop::embed::{Item, Layout};
use primop::{ErrorKind, Result};

pub(super) struct Definer<'a, 'f> {
    pub(super) lua: &'a Lua,
    pub(super) call: &'a mut Call<'f>,
}

/// What a table has or inherits under a name. One that refuses unknown names has nothing.
fn visible(table: &Table, name: &str) -> Value {
    table.get(name).unwrap_or_default()
}

impl<'f> Definer<'_, 'f> {
    pub(super) fn define(&mut self, root: &Table, layout: &Layout) -> Result<()> {
        for namespace in layout.namespaces() {
            let mut path = namespace.path().iter();
            let table = path.try_fold(root.clone(), |table, name| self.table_in(&table, name));
            self.define_items(&table.map_err(refused)?, namespace.items().iter())?;
        }
        Ok(())
    }

    pub(super) fn define_modules(&mut self, layout: &Layout) -> Result<()> {
        let modules = &self.call.state.modules;
        self.define(modules, layout)?;
        self.register(modules, None, layout.globals()).map_err(refused)
    }

    /// Lets `require` find each namespace and owner among the items of the module `outer`.
    fn register(&self, table: &Table, outer: Option<&str>, items: &[Item]) -> mlua::Result<()> {
        let (start, separator) = if IS_LUAU { ("@", "/") } else { ("", ".") };
        for item in items.iter().filter(|item| item.is_namespace() || !item.statics().is_empty()) {
            let own = item.identifier().filter(|_| item.is_namespace()).unwrap_or(item.name());
            let name =
                outer.map_or_else(|| [start, own].concat(), |it| [it, separator, own].concat());
            let module: Table = table.raw_get(own)?;
            self.lua.register_module(&name, &module)?;
            self.register(&module, Some(&name), item.statics())?;
        }
        Ok(())
    }

    /// The table of this name, which is made if there is none. One that `outer` only inherits, as a
    /// sandbox does, is not ours to change: the new one inherits from it in turn.
    fn table_in(&self, outer: &Table, name: &str) -> mlua::Result<Table> {
        if let Value::Table(table) = outer.raw_get(name)? {
            return Ok(table);
        }
        let table = self.lua.create_table()?;
        if let Value::Table(inherited) = visible(outer, name) {
            table.set_metatable(Some(self.lua.create_table_from([("__index", inherited)])?))?;
        }
        outer.raw_set(name, &table)?;
        Ok(table)
    }

    fn define_items<'i>(
        &mut self,
        table: &Table,
        items: impl Iterator<Item = &'i Item>,
    ) -> Result<()> {
        let own = self.call.frame.import(table)?;
        for item in items {
            let value = match self.make(table, item) {
                // One constant that this Lua cannot hold should not cost the whole dialect.
                Err(error) if error.kind() == ErrorKind::Unsupported && item.is_made_once() => {
                    continue;
                }
                value => value?,
            };
            let is_bare_member = item.is_member() && item.statics().is_empty();
            if is_bare_member {
                let function: Value = self.call.frame.export(&value)?;
                self.call.state.bare_members.raw_set(function, true).map_err(refused)?;
            }
            for name in item.names() {
                if !is_bare_member || self.is_vacant(table, name) {
                    sys::Table::of(&own)?.set_field(&mut self.call.frame, name, &value)?;
                }
            }
        }
        Ok(())
    }

    fn make(&mut self, table: &Table, item: &Item) -> Result<sys::Value<'f>> {
        match (item.value(), item.function(), item.statics()) {
            (Some(constant), ..) => {
                self.call.with_context(true, |call, context| constant.constant(call, context))
            }
            (_, Some(callee), []) => self.call.make_callee(callee, Operands::All),
            _ => self.owner(table, item).and_then(|owner| self.call.frame.import(owner)),
        }
    }

    /// Whether a member may have a name: nothing has it but the member of an earlier install.
    fn is_vacant(&self, table: &Table, name: &str) -> bool {
        let holder = visible(table, name);
        holder.is_nil() || self.call.state.bare_members.raw_get(holder).unwrap_or(false)
    }

    /// Makes a table of statics, which may be callable too. It keeps what a table of its name had.
    fn owner(&mut self, outer: &Table, item: &Item) -> Result<Table> {
        let getters = || item.statics().iter().filter(|it| it.value().is_some());
        let has_getters = getters().next().is_some();
        let owner = if has_getters || item.function().is_some() {
            let metatable = self.lua.create_table().map_err(refused)?;
            let own = self.call.frame.import(&metatable)?;
            if has_getters {
                self.call.set_static_getters(&own, item)?;
            }
            if let Some(callee) = item.function() {
                let function = self.call.make_callee(callee, Operands::AfterFirst)?;
                sys::Table::of(&own)?.set_field(&mut self.call.frame, "__call", &function)?;
            }
            self.successor(visible(outer, item.name()), getters().flat_map(Item::names), metatable)
        } else {
            self.table_in(outer, item.name())
        };
        let owner = owner.map_err(refused)?;
        self.define_items(&owner, item.statics().iter().filter(|it| it.value().is_none()))?;
        Ok(owner)
    }

    /// A table with a new metatable, and with the entries of `old` but for those `hidden`.
    fn successor<'n>(
        &self,
        old: Value,
        mut hidden: impl Iterator<Item = &'n str>,
        metatable: Table,
    ) -> mlua::Result<Table> {
        let table = self.lua.create_table()?;
        if let Value::Table(old) = old {
            old.for_each(|key: Value, value: Value| table.raw_set(key, value))?;
            hidden.try_for_each(|name| table.raw_set(name, Value::Nil))?;
        }
        table.set_metatable(Some(metatable))?;
        Ok(table)
    }
}
