//! mlua's conversions, run on the stack for a builtin's argument or result.
//!
//! A host is asked only for types that it can name, and these are generic. So each passes a note
//! that lives no longer than the function here that deals with it.

use super::bridge;
use super::frame::Frame;
use super::version::State;
use super::word::Word;
use mlua::{FromLua, IntoLua, Lua};
use primop::{Error, Result, Scope, ValueView};
use std::any::Any;
use std::ptr;

/// Says that the value is on top of this thread.
struct Taken(Lua, State);

/// An `Option` of some type, and what takes that out and pushes it.
struct Given(*mut (), unsafe fn(*mut (), &Lua, State) -> Result<()>);

/// Converts a value, unless it is of another VM than Lua.
#[inline]
pub(crate) fn take<T: FromLua>(value: &ValueView<'_>) -> Result<Option<mlua::Result<T>>> {
    // SAFETY: only `serve_taken` makes one, and nothing has run since.
    Ok(value.native()?.map(|Taken(lua, state)| unsafe { bridge::pop(&lua, state) }))
}

#[inline]
pub(crate) fn give<T: IntoLua>(scope: Scope<'_>, value: T) -> Result<ValueView<'_>> {
    unsafe fn push<T: IntoLua>(value: *mut (), lua: &Lua, state: State) -> Result<()> {
        // SAFETY: it points to the option below, and the caller has made room.
        unsafe {
            let value = (*value.cast::<Option<T>>()).take();
            bridge::push(lua, state, value).map_err(|error| Error::value(error.detail()))
        }
    }
    scope.native(Given(ptr::from_mut(&mut Some(value)).cast(), push::<T>))
}

impl<'f> Frame<'f> {
    #[inline]
    pub(super) fn serve_taken(&mut self, word: &Word<'f>, place: &mut dyn Any) -> Result<()> {
        if let Some(place) = place.downcast_mut::<Option<Taken>>() {
            let lua = self.vm.lua()?;
            self.push(word)?;
            *place = Some(Taken(lua, self.state));
        }
        Ok(())
    }

    #[inline]
    pub(super) fn serve_given(&mut self, place: &mut dyn Any) -> Result<Option<Word<'f>>> {
        let Some(Given(value, push)) = place.downcast_mut().and_then(Option::take) else {
            return Ok(None);
        };
        self.make_room(1)?;
        // SAFETY: only `give` makes one, and it has not returned.
        unsafe {
            push(value, &self.vm.lua()?, self.state)?;
            self.pop().map(Some)
        }
    }
}
