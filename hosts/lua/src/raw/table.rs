//! Tables as lists and maps. All access is raw, so no metamethod runs.

use super::frame::Frame;
use super::hold::Slot;
use super::push::{MOST_ITEMS, Use, check_key, checked, push_bytes};
use super::read::scalar;
use super::stack::{self, Seen};
use super::version::State;
use super::word::{Form, Word, as_text};
use mlua::ffi;
use primop::meta::Field;
use primop::{Error, Peek, Result};
use std::ffi::c_int;
use std::ops::Range;

/// A slot that is known to hold a table.
#[derive(Clone, Copy)]
pub(super) struct Table<'w, 'f>(&'w Slot<'f>);

#[cold]
fn not_a_table() -> Error {
    Error::value("this value is not a table")
}

impl<'w, 'f> Table<'w, 'f> {
    #[inline(always)]
    pub(super) fn of(word: &'w Word<'f>) -> Result<Self> {
        match word {
            Word::Held(Form::List | Form::Map | Form::Table, slot) => Ok(Self(slot)),
            _ => Err(not_a_table()),
        }
    }

    /// The hold's thread, and the table's index there.
    #[inline(always)]
    fn open(self) -> (State, c_int) {
        let index = self.0.index();
        // SAFETY: a hold counts from the bottom.
        unsafe { std::hint::assert_unchecked(index > 0) };
        (self.0.hold.thread, index)
    }

    /// Calls `visit` with each key and its value on top, until it says `false`. Returns whether it
    /// reached the end.
    ///
    /// # Safety
    ///
    /// `visit` must pop the value if it says `true`. It must not run a script, which could change
    /// the table and so make `next` raise.
    #[inline(always)]
    unsafe fn all(self, mut visit: impl FnMut(State) -> bool) -> bool {
        let ((thread, table), scratch) = (self.open(), self.0.hold.scratch());
        // SAFETY: each key comes from the unchanged table.
        unsafe {
            let mut cursor = 0;
            stack::push_nil(thread);
            while stack::next(thread, table, &mut cursor) {
                if !visit(thread) {
                    return false;
                }
            }
        }
        // The end of a walk leaves nothing.
        std::mem::forget(scratch);
        true
    }

    #[inline(always)]
    pub(super) fn len(self) -> Result<usize> {
        let (thread, table) = self.open();
        // SAFETY: a raw length never raises.
        checked(unsafe { stack::len(thread, table) }).map(|len| len as usize)
    }

    /// Whether any key is not an index from 1 to the length.
    pub(super) fn has_extras(self) -> Result<bool> {
        let (len, (thread, table)) = (self.len()?, self.open());
        // SAFETY: these only read.
        Ok(!unsafe {
            stack::has_only_items(thread, table, len)
                || self.all(|thread| {
                    stack::pop(thread);
                    match stack::see(thread, -1) {
                        Seen::Int(key) => (1..=len as i64).contains(&key),
                        Seen::Float(key) => key.fract() == 0.0 && (1.0..=len as f64).contains(&key),
                        _ => false,
                    }
                })
        })
    }

    pub(super) fn count_up_to(self, frame: &mut Frame<'f>, most: usize) -> usize {
        if most <= 1 {
            return most.min(frame.has_entries(self.0).into());
        }
        let mut count = 0;
        // SAFETY: it only counts.
        unsafe {
            self.all(|thread| {
                stack::pop(thread);
                count += 1;
                count < most
            })
        };
        count
    }

    pub(super) fn entries(self, frame: &mut Frame<'f>) -> Result<Vec<(Word<'f>, Word<'f>)>> {
        // Slots cannot be reserved during a walk, so one that runs out of them starts again.
        let mut most = if frame.vm.has_boundless_memory() { 6 } else { 0 };
        loop {
            let hold = frame.reserve(most * 2)?;
            let (mut entries, mut strangers) = (Vec::with_capacity(most), Vec::new());
            // SAFETY: taking runs no script, and two slots are reserved for each entry.
            let is_whole = unsafe {
                self.all(|thread| {
                    if entries.len() == most {
                        return false;
                    }
                    let value = frame.take_in_walk(hold, &mut strangers);
                    stack::push_copy(thread, -1, thread);
                    entries.push((frame.take_in_walk(hold, &mut strangers), value));
                    true
                })
            };
            if is_whole {
                return frame.remember_all(strangers).map(|()| entries);
            }
            most = self.count_up_to(frame, MOST_ITEMS / 2);
        }
    }

    /// Reads the table as a record, and tells whether it has no other keys.
    #[inline]
    pub(super) fn fields(
        self,
        frame: &mut Frame<'f>,
        fields: &[Field],
        mut found: impl FnMut(usize, Word<'f>),
    ) -> Result<bool> {
        let (hold, mut strangers) = (frame.reserve(fields.len())?, Vec::new());
        // SAFETY: neither taking nor `found`, which has no frame, runs a script. Each field is found
        // at most once.
        let is_whole = unsafe {
            self.all(|thread| {
                let Seen::String(name) = stack::see(thread, -2) else { return false };
                let is_named = |field: &Field| field.name().as_bytes() == name;
                let Some(index) = fields.iter().position(is_named) else { return false };
                found(index, frame.take_in_walk(hold, &mut strangers));
                true
            })
        };
        frame.remember_all(strangers).map(|()| is_whole)
    }

    /// Peeks at the items in a range, until `visit` says `false`.
    #[inline(always)]
    pub(super) fn each(
        self,
        range: Range<usize>,
        mut visit: impl FnMut(Peek<'_>) -> bool,
    ) -> Result<()> {
        let (end, (thread, table)) = (range.end.min(self.len()?), self.open());
        for index in range.start..end {
            // SAFETY: the table keeps a string alive, since `visit` cannot reach the VM.
            let goes_on = match unsafe { stack::see_item(thread, table, index) } {
                Seen::Int(value) => visit(Peek::Int(value)),
                Seen::Float(value) => visit(Peek::Float(value)),
                Seen::String(bytes) => visit(as_text(bytes).map_or(Peek::Bytes(bytes), Peek::Str)),
                Seen::Bool(value) => visit(Peek::Bool(value)),
                Seen::Nil => visit(Peek::Nil),
                Seen::Other(_) => visit(Peek::Handle),
            };
            if !goes_on {
                break;
            }
        }
        Ok(())
    }

    #[inline(always)]
    pub(super) fn item(self, frame: &mut Frame<'f>, index: usize) -> Result<Word<'f>> {
        let (thread, table) = self.open();
        // SAFETY: it only reads.
        match scalar(unsafe { stack::see_item(thread, table, index) }) {
            Some(word) => Ok(word),
            None => self.held_item(frame, index),
        }
    }

    #[inline(never)]
    fn held_item(self, frame: &mut Frame<'f>, index: usize) -> Result<Word<'f>> {
        let (hold, (thread, table)) = (frame.reserve(1)?, self.open());
        // SAFETY: a raw read never raises, and a slot is reserved.
        unsafe {
            stack::push_item(thread, table, index);
            frame.take(hold)
        }
    }

    /// Runs `body` with the table on top of the running stack, and pops it.
    ///
    /// # Safety
    ///
    /// As for `Frame::allocating`. Luau also raises for a frozen table, but is always protected.
    #[inline(always)]
    unsafe fn change(self, frame: &mut Frame<'f>, mut body: impl FnMut(State)) -> Result<()> {
        frame.remember_args()?;
        frame.make_room(1)?;
        // SAFETY: as the caller promises.
        unsafe {
            frame.allocating((0, 0), |state| {
                self.0.push(state);
                body(state);
                stack::pop(state);
            })
        }
    }

    /// Moves the items in a range one place up, and puts `item` at its start.
    pub(super) fn shift_up(
        self,
        frame: &mut Frame<'f>,
        moved: Range<usize>,
        item: Word<'f>,
    ) -> Result<()> {
        let vm = frame.vm;
        // SAFETY: the body owns nothing to drop.
        unsafe {
            self.change(frame, |state| {
                vm.push_item(state, &item, Use::Last);
                for index in moved.clone().rev() {
                    stack::push_item(state, -2, index);
                    stack::set_item(state, -3, index + 1);
                }
                stack::set_item(state, -2, moved.start);
            })
        }
    }

    pub(super) fn remove_item(self, frame: &mut Frame<'f>, index: usize) -> Result<Word<'f>> {
        let item = self.item(frame, index)?;
        let last = self.len()?.saturating_sub(1);
        // SAFETY: the body owns nothing.
        unsafe {
            self.change(frame, |state| {
                for at in index..last {
                    stack::push_item(state, -1, at + 1);
                    stack::set_item(state, -2, at);
                }
                stack::push_nil(state);
                stack::set_item(state, -2, last);
            })?;
        }
        Ok(item)
    }

    /// Reads the value of the key that `push` puts on the running stack.
    #[inline(always)]
    fn look_up(
        self,
        frame: &mut Frame<'f>,
        push: impl FnOnce(&mut Frame<'f>) -> Result<()>,
    ) -> Result<Option<Word<'f>>> {
        let hold = frame.reserve(1)?;
        push(frame)?;
        let (thread, table) = self.open();
        // SAFETY: a raw read never raises, and a slot is reserved.
        unsafe {
            stack::move_top(frame.state, thread);
            let ty = ffi::lua_rawget(thread, table);
            frame.take(hold).map(|value| (ty != ffi::LUA_TNIL).then_some(value))
        }
    }

    pub(super) fn get(self, frame: &mut Frame<'f>, key: &Word<'f>) -> Result<Option<Word<'f>>> {
        self.look_up(frame, |frame| frame.push(key))
    }

    #[inline]
    pub(super) fn field(self, frame: &mut Frame<'f>, name: &str) -> Result<Option<Word<'f>>> {
        let (hold, (thread, table)) = (frame.reserve(1)?, self.open());
        // SAFETY: a slot is reserved.
        unsafe {
            if stack::push_field(thread, table, name) {
                let is_there = !matches!(stack::see(thread, -1), Seen::Nil);
                return frame.take(hold).map(|value| is_there.then_some(value));
            }
        }
        self.look_up(frame, |frame| {
            frame.make_room(1)?;
            // SAFETY: the body owns nothing.
            unsafe { frame.allocating((0, 1), |state| push_bytes(state, name.as_bytes())) }
        })
    }

    /// Sets the value of a key. Nil takes the key out.
    pub(super) fn set(self, frame: &mut Frame<'f>, key: &Word<'f>, value: Word<'f>) -> Result<()> {
        let vm = frame.vm;
        check_key(key)?;
        // SAFETY: the key is valid, and the body owns nothing.
        unsafe {
            self.change(frame, |state| {
                vm.push(state, key, Use::Again);
                vm.push(state, &value, Use::Last);
                ffi::lua_rawset(state, -3);
            })
        }
    }
}
