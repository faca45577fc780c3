//! Copies between primop's values and mlua's, outside any builtin.

use super::frame::Frame;
use super::shared::Shared;
use super::word::Word;
use mlua::Lua;
use primop::embed::{from_host, to_host};
use primop::{Result, Value};

impl Shared {
    pub(crate) fn import(&self, lua: &Lua, value: &Value) -> Result<mlua::Value> {
        let ((), top) = Frame::open(lua, self, &mlua::Nil, |frame| {
            let word: Word<'_> = self.with_context(|context| to_host(frame, context, value))??;
            // SAFETY: the word is this frame's.
            unsafe { word.push(frame.state) };
            Ok(())
        })?;
        Ok(top)
    }

    pub(crate) fn export(&self, lua: &Lua, value: &mlua::Value) -> Result<Value> {
        let (value, _) = Frame::open(lua, self, value, |frame| {
            // SAFETY: the argument stays at the bottom of the stack.
            let word = unsafe { Word::read(frame.state, 1) };
            self.with_context(|context| from_host(frame, context, &word))?
        })?;
        Ok(value)
    }
}
