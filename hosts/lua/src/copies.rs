//! Refusing `ship.at.x = 5`, which would change only the getter's copy.
//!
//! It is a diagnostic: a copy stays read-only only where a short search shows that nothing holds it.

use crate::call::Call;
use crate::sys::{Found, IS_LUAU, Value, weak_table};
use mlua::{Lua, Table};
use primop::embed::Callee;
use primop::{Error, Object};

/// The lines of each function that have changed a copy which no nearby variable held. They are not
/// searched from again, so a loop pays for one search at most.
pub(crate) struct StoringLines(Table);

impl StoringLines {
    pub(crate) fn new(lua: &Lua) -> mlua::Result<Self> {
        weak_table(lua, "k", 0).map(Self)
    }
}

impl<'f> Call<'f> {
    /// If a call has failed for changing a copy that may be stored, makes that changeable and says so.
    /// `level` tells how many calls up the script is, if it can.
    pub(crate) fn unlock_stored_copy(
        &mut self,
        callee: &Callee,
        args: &[Value<'f>],
        error: &Error,
        level: &dyn Fn() -> Option<u8>,
    ) -> bool {
        callee.unlock_stored_copy(error, args, |index| {
            let Value::Object { object, .. } = &args[index] else { return false };
            // The userdata has one reference, and the argument another.
            let is_held_by_rust = object.reference_count() > 2;
            // Luau keeps no names of locals, so no copy there is known to be stored.
            is_held_by_rust
                || !IS_LUAU && level().and_then(|it| self.is_temporary(object, it)) != Some(true)
        })
    }

    /// `None` if there is no telling.
    fn is_temporary(&self, object: &Object, level: u8) -> Option<bool> {
        let (lua, StoringLines(functions)) = (self.state.vm.lua().ok()?, &self.state.storing_lines);
        let (function, line) =
            lua.inspect_stack(level.into(), |it| (it.function(), it.current_line()))?;
        let (lines, line) =
            (functions.raw_get::<Option<Table>>(&function).ok()?, line.unwrap_or(0));
        if lines.as_ref().is_some_and(|lines| lines.raw_get(line).unwrap_or(true)) {
            return None;
        }
        let found = self.frame.find(object, level);
        if found == Found::Perhaps {
            let lines = lines.or_else(|| lua.create_table().ok())?;
            lines.raw_set(line, true).and_then(|()| functions.raw_set(function, lines)).ok()?;
        }
        Some(found == Found::Nowhere)
    }
}
