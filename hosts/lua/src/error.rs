//! Errors on their way between scripts and builtins.

use crate::call::Call;
use crate::function::Anchor;
use crate::state::State;
use crate::sys::{Frame, Raised, Table, Value};
use primop::{Error, ErrorKind, Result};
use std::iter;

/// Puts a thrown value in a table, since mlua's handles would unwrap its own errors and panics.
pub(crate) fn boxed<'f>(frame: &mut Frame<'f>, thrown: &Value<'f>) -> Result<Value<'f>> {
    let table = frame.make_list(iter::empty())?;
    Table::of(&table)?.set(frame, &Value::Int(1), thrown)?;
    Ok(table)
}

pub(crate) fn unboxed<'f>(frame: &mut Frame<'f>, table: &Value<'f>) -> Result<Value<'f>> {
    Table::of(table)?.item(frame, 0)
}

impl State {
    /// The error for what a script has thrown. That is kept, in case the builtin passes it on.
    #[cold]
    pub(crate) fn catch<'f>(&self, frame: &mut Frame<'f>, thrown: Value<'f>) -> Error {
        let message = match frame.text_of(&thrown) {
            Ok(message) => message,
            Err(error) => return error,
        };
        match boxed(frame, &thrown).and_then(|it| Anchor::new(self, frame, &it)) {
            Ok(anchor) => self.thrown.keep(anchor, message),
            Err(_) => Error::new(ErrorKind::Script, message),
        }
    }
}

impl<'f> Call<'f> {
    /// What the script should catch: its own error unchanged, or else a message with the position of
    /// the function that is `level` calls up.
    #[cold]
    pub(crate) fn raise(&mut self, error: Error, level: u8) -> Raised<'f> {
        let frame = &mut self.frame;
        let thrown =
            self.state.thrown.take(&error).and_then(|anchor| {
                anchor.load(frame).and_then(|table| unboxed(frame, &table)).ok()
            });
        let raised =
            thrown.map_or_else(|| Raised::Message(error.message_with_code(), level), Raised::Value);
        drop(error);
        self.state.thrown.sweep();
        raised
    }
}
