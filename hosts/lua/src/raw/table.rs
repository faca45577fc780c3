//! Tables as lists and maps. All access is raw, so no metamethod runs.

use super::State;
use super::frame::Frame;
use super::word::{Heap, Word};
use mlua::ffi;
use primop::{Error, Result};
use std::ffi::c_int;

/// Older Luas index by `int`, and one more item must still fit.
const MOST_ITEMS: usize = c_int::MAX as usize - 1;

/// A word that is known to be a table.
#[derive(Clone, Copy)]
pub(super) struct Table<'w, 'a>(&'w Word<'a>);

impl<'w, 'a> Table<'w, 'a> {
    pub(super) fn of(word: &'w Word<'a>) -> Result<Self> {
        match word {
            Word::Heap(Heap::List(_) | Heap::Map(_), _) => Ok(Self(word)),
            _ => Err(Error::value("this value is not a table")),
        }
    }

    /// Runs `read` with the table on top of the stack, and gives it that index.
    ///
    /// # Safety
    ///
    /// `read` must not raise.
    unsafe fn pushed<R>(self, state: State, read: impl FnOnce(c_int) -> R) -> R {
        // SAFETY: the word is of this frame, and the stack is put back.
        unsafe {
            self.0.push(state);
            let table = ffi::lua_gettop(state);
            let result = read(table);
            ffi::lua_settop(state, table - 1);
            result
        }
    }

    /// Calls `visit` with the index of each key, whose value is just above, until it says `false`.
    /// Returns whether it reached the end.
    ///
    /// # Safety
    ///
    /// `visit` must not raise or run a script, which could change the table and so make `next` raise.
    unsafe fn all(self, state: State, mut visit: impl FnMut(c_int) -> bool) -> bool {
        // SAFETY: each key comes from the unchanged table.
        unsafe {
            self.pushed(state, |table| {
                ffi::lua_pushnil(state);
                while ffi::lua_next(state, table) != 0 {
                    if !visit(table + 1) {
                        return false;
                    }
                    ffi::lua_settop(state, table + 1);
                }
                true
            })
        }
    }

    pub(super) fn len(self, frame: &mut Frame<'a>) -> Result<usize> {
        // SAFETY: a raw length never raises.
        checked(unsafe { self.pushed(frame.state, |table| ffi::lua_rawlen(frame.state, table)) })
    }

    /// Whether any key is not an index from 1 to the length.
    pub(super) fn has_extras(self, frame: &mut Frame<'a>) -> Result<bool> {
        let (state, indices) = (frame.state, 1..=position(self.len(frame)?) - 1);
        // SAFETY: these only read the key.
        Ok(!unsafe {
            self.all(state, |key| {
                ffi::lua_isinteger(state, key) != 0
                    && indices.contains(&ffi::lua_tointeger(state, key))
            })
        })
    }

    pub(super) fn count_up_to(self, frame: &mut Frame<'a>, most: usize) -> usize {
        let mut count = 0;
        // SAFETY: it only counts.
        unsafe {
            self.all(frame.state, |_| {
                count += 1;
                count < most
            })
        };
        count.min(most)
    }

    pub(super) fn entries(self, frame: &mut Frame<'a>) -> Result<Vec<(Word<'a>, Word<'a>)>> {
        // Reserving may run a finalizer that adds entries, so the walk checks and may start again.
        loop {
            let count = self.count_up_to(frame, MOST_ITEMS);
            frame.reserve_anchors(count * 2)?;
            let mut entries = Vec::with_capacity(count);
            // SAFETY: anchoring runs no script, and two anchors are reserved for each entry.
            let is_whole = unsafe {
                self.all(frame.state, |key| {
                    let has_room = entries.len() < count;
                    entries.extend(has_room.then(|| (frame.anchor(key), frame.anchor(key + 1))));
                    has_room
                })
            };
            if is_whole {
                return Ok(entries);
            }
        }
    }

    pub(super) fn item(self, frame: &mut Frame<'a>, index: usize) -> Result<Word<'a>> {
        // SAFETY: a raw read never raises, and only the item is left.
        unsafe {
            self.0.push(frame.state);
            ffi::lua_rawgeti(frame.state, -1, position(index));
            ffi::lua_replace(frame.state, -2);
            frame.adopt()
        }
    }

    pub(super) fn set_item(
        self,
        frame: &mut Frame<'a>,
        index: usize,
        item: &Word<'a>,
    ) -> Result<()> {
        let state = frame.state;
        // SAFETY: replacing a value needs no memory. Filling a hole may, so that is protected.
        unsafe {
            let is_replaced = self.pushed(state, |table| {
                let is_filled = ffi::lua_rawgeti(state, table, position(index)) != ffi::LUA_TNIL;
                if is_filled {
                    item.push_item(state);
                    ffi::lua_rawseti(state, table, position(index));
                }
                is_filled
            });
            if is_replaced { Ok(()) } else { self.shift_up(frame, index..index, item) }
        }
    }

    /// Moves the items in a range one place up, and puts `item` at its start.
    pub(super) fn shift_up(
        self,
        frame: &mut Frame<'a>,
        moved: std::ops::Range<usize>,
        item: &Word<'a>,
    ) -> Result<()> {
        // SAFETY: the words are this frame's, and the body owns nothing to drop.
        unsafe {
            let push = |state| {
                self.0.push(state);
                item.push_item(state);
            };
            frame.change(push, |state| {
                for index in moved.clone().rev() {
                    ffi::lua_rawgeti(state, 1, position(index));
                    ffi::lua_rawseti(state, 1, position(index + 1));
                }
                ffi::lua_pushvalue(state, 2);
                ffi::lua_rawseti(state, 1, position(moved.start));
            })
        }
    }

    pub(super) fn remove_item(self, frame: &mut Frame<'a>, index: usize) -> Result<Word<'a>> {
        let last = position(self.len(frame)?) - 1;
        // SAFETY: the word is this frame's, and the body owns nothing.
        unsafe {
            let remove = |state| {
                ffi::lua_rawgeti(state, 1, position(index));
                for at in position(index)..last {
                    ffi::lua_rawgeti(state, 1, at + 1);
                    ffi::lua_rawseti(state, 1, at);
                }
                ffi::lua_pushnil(state);
                ffi::lua_rawseti(state, 1, last);
            };
            frame.protect(|state| self.0.push(state), remove)?;
            frame.adopt()
        }
    }

    pub(super) fn get(self, frame: &mut Frame<'a>, key: &Word<'a>) -> Result<Option<Word<'a>>> {
        // SAFETY: a raw read never raises, and only the value is left.
        unsafe {
            self.0.push(frame.state);
            key.push(frame.state);
            if ffi::lua_rawget(frame.state, -2) == ffi::LUA_TNIL {
                ffi::lua_pop(frame.state, 2);
                return Ok(None);
            }
            ffi::lua_replace(frame.state, -2);
            frame.adopt().map(Some)
        }
    }

    /// Sets the value of a key. Nil takes the key out.
    pub(super) fn set(self, frame: &mut Frame<'a>, key: &Word<'a>, value: &Word<'a>) -> Result<()> {
        match key {
            Word::Nil => return Err(Error::value("nil cannot be a key in Lua")),
            Word::Float(x) if x.is_nan() => return Err(Error::value("nan cannot be a key in Lua")),
            _ => {}
        }
        // SAFETY: the words are this frame's, and the body owns nothing.
        unsafe {
            let push = |state| [self.0, key, value].into_iter().for_each(|word| word.push(state));
            frame.change(push, |state| {
                ffi::lua_settop(state, 3);
                ffi::lua_rawset(state, 1);
            })
        }
    }
}

impl<'a> Frame<'a> {
    pub(super) fn make_list(&mut self, items: &[Word<'a>]) -> Result<Word<'a>> {
        let len = checked(items.len())? as c_int;
        // SAFETY: the table is made with room for all items, so setting them needs no memory.
        unsafe {
            self.protect(|_| {}, |state| ffi::lua_createtable(state, len, 0))?;
            for (index, item) in items.iter().enumerate() {
                item.push_item(self.state);
                ffi::lua_rawseti(self.state, -2, position(index));
            }
            self.adopt()
        }
    }

    pub(super) fn make_map(&mut self, entries: &[(Word<'a>, Word<'a>)]) -> Result<Word<'a>> {
        let len = checked(entries.len())? as c_int;
        // SAFETY: the body owns nothing.
        let table = unsafe {
            self.protect(|_| {}, |state| ffi::lua_createtable(state, 0, len))?;
            self.adopt()?
        };
        entries.iter().try_for_each(|(key, value)| Table(&table).set(self, key, value))?;
        // It was read while empty, and so as a list.
        Ok(match table {
            Word::Heap(Heap::List(address), place) => Word::Heap(Heap::Map(address), place),
            other => other,
        })
    }
}

fn checked(len: usize) -> Result<usize> {
    let too_long = || Error::value(format_args!("a Lua list cannot have {len} items"));
    (len <= MOST_ITEMS).then_some(len).ok_or_else(too_long)
}

/// Lua's index for one that counts from 0, and is at most a `checked` length.
fn position(index: usize) -> ffi::lua_Integer {
    index as ffi::lua_Integer + 1
}
