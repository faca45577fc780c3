//! The tables through which scripts find builtins.

use crate::raw::{Action, IS_LUAU, Operands, Vm, refused};
use mlua::{Lua, Table, Value};
use primop::embed::{Item, Layout};
use primop::{ErrorKind, Result};

#[derive(Clone, Copy)]
pub(crate) struct Definer<'a> {
    pub(crate) lua: &'a Lua,
    pub(crate) vm: &'a Vm,
}

/// Its own name, and the one that scripts write if that is another.
fn names(item: &Item) -> impl Iterator<Item = &str> {
    [item.name()].into_iter().chain(item.identifier().filter(|it| *it != item.name()))
}

/// What a table has or inherits under a name. One that refuses unknown names has nothing.
fn visible(table: &Table, name: &str) -> Value {
    table.get(name).unwrap_or_default()
}

impl Definer<'_> {
    pub(crate) fn define(self, root: &Table, layout: &Layout) -> Result<()> {
        for namespace in layout.namespaces() {
            let mut table = root.clone();
            for name in namespace.path() {
                table = self.table_in(&table, name).map_err(refused)?;
            }
            namespace.items().iter().try_for_each(|item| self.define_item(&table, item))?;
        }
        Ok(())
    }

    pub(crate) fn define_modules(self, layout: &Layout) -> Result<()> {
        self.define(&self.vm.modules, layout)?;
        for namespace in layout.namespaces() {
            let mut path = Vec::new();
            for name in namespace.path() {
                path.push(&**name);
                self.register(&path)?;
            }
            self.register_owners(&mut path, namespace.items())?;
        }
        Ok(())
    }

    fn register_owners<'i>(self, path: &mut Vec<&'i str>, items: &'i [Item]) -> Result<()> {
        for item in items.iter().filter(|item| !item.statics().is_empty()) {
            path.push(item.name());
            self.register(path)?;
            self.register_owners(path, item.statics())?;
            path.pop();
        }
        Ok(())
    }

    fn register(self, path: &[&str]) -> Result<()> {
        let name = if IS_LUAU { format!("@{}", path.join("/")) } else { path.join(".") };
        let module = path.iter().try_fold(self.vm.modules.clone(), |it, name| it.raw_get(*name));
        module.and_then(|it| self.lua.register_module(&name, it)).map_err(refused)
    }

    /// The table of this name, which is made if there is none. One that `outer` only inherits, as a
    /// sandbox does, is not ours to change: the new one inherits from it in turn.
    fn table_in(self, outer: &Table, name: &str) -> mlua::Result<Table> {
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

    fn define_item(self, table: &Table, item: &Item) -> Result<()> {
        let Self { lua, vm } = self;
        let value = match (item.value(), item.function(), item.statics()) {
            (Some(constant), ..) => match vm.evaluate(lua, constant) {
                // One constant that this Lua cannot hold should not cost the whole dialect.
                Err(error) if error.kind() == ErrorKind::Unsupported => return Ok(()),
                value => value?,
            },
            (_, Some(callee), []) => {
                vm.function(lua, Action::Call(callee.clone()), Operands::All)?
            }
            _ => Value::Table(self.owner(table, item)?),
        };
        let is_modest = item.is_member() && value.is_function();
        if is_modest {
            vm.bare_members.raw_set(&value, true).map_err(refused)?;
        }
        for name in names(item).filter(|name| !is_modest || self.is_vacant(table, name)) {
            table.raw_set(name, &value).map_err(refused)?;
        }
        Ok(())
    }

    /// Whether a member may have a name: nothing has it but the member of an earlier install.
    fn is_vacant(self, table: &Table, name: &str) -> bool {
        let holder = visible(table, name);
        holder.is_nil() || self.vm.bare_members.raw_get(holder).unwrap_or(false)
    }

    /// Makes a table of statics, which may be callable too. It keeps what a table of its name had.
    fn owner(self, outer: &Table, item: &Item) -> Result<Table> {
        let Self { lua, vm } = self;
        let (getters, others): (Vec<_>, Vec<_>) =
            item.statics().iter().partition(|it| it.value().is_some());
        let owner = if getters.is_empty() && item.function().is_none() {
            self.table_in(outer, item.name()).map_err(refused)?
        } else {
            let getters =
                getters.iter().flat_map(|it| names(it).zip(it.value().into_iter().cycle()));
            let getters: Vec<_> = getters.collect();
            let metatable = lua.create_table().map_err(refused)?;
            if !getters.is_empty() {
                vm.set_static_getters(lua, (&metatable, item.name()), &getters)?;
            }
            if let Some(callee) = item.function() {
                let call = vm.function(lua, Action::Call(callee.clone()), Operands::AfterFirst)?;
                metatable.raw_set("__call", call).map_err(refused)?;
            }
            let hidden = getters.iter().map(|(name, _)| *name);
            self.successor(visible(outer, item.name()), hidden, metatable).map_err(refused)?
        };
        others.iter().try_for_each(|member| self.define_item(&owner, member))?;
        Ok(owner)
    }

    /// A table with a new metatable, and with the entries of `old` but for those `hidden`.
    fn successor<'n>(
        self,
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
