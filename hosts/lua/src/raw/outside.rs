//! What Rust asks of a VM outside any builtin.

use super::entry::{Action, Operands};
use super::vm::Vm;
use super::word::Word;
use mlua::Lua;
use primop::embed::{Callee, from_host, to_host};
use primop::{Result, Value};

impl Vm {
    /// Makes the Lua function that carries out an action.
    pub(crate) fn function(
        &self,
        lua: &Lua,
        action: Action,
        operands: Operands,
    ) -> Result<mlua::Value> {
        match action {
            #[cfg(feature = "async")]
            Action::Call(callee) if callee.is_async() => self.async_function(lua, callee, operands),
            #[cfg(not(feature = "async"))]
            Action::Call(callee) if callee.is_async() => {
                self.bound_function(lua, Action::Start(callee), operands)
            }
            action => self.bound_function(lua, action, operands),
        }
    }

    /// Makes the value of a constant.
    pub(crate) fn evaluate(&self, lua: &Lua, callee: &Callee) -> Result<mlua::Value> {
        self.open(lua, |frame| {
            let word: Word<'_> = self.with_context(|context| callee.constant(frame, context))??;
            frame.export(lua, &word)
        })
    }

    /// Copies a value into Lua.
    pub(crate) fn import(&self, lua: &Lua, value: &Value) -> Result<mlua::Value> {
        self.open(lua, |frame| {
            let word: Word<'_> = self.with_context(|context| to_host(frame, context, value))??;
            frame.export(lua, &word)
        })
    }

    /// Copies a value out of Lua.
    pub(crate) fn export(&self, lua: &Lua, value: &mlua::Value) -> Result<Value> {
        self.open(lua, |frame| {
            let word = frame.import(lua, value)?;
            self.with_context(|context| from_host(frame, context, &word))?
        })
    }
}
