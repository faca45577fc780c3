//! Putting words into Lua.

use super::bridge::{self, refused};
use super::frame::Frame;
use super::hold::Slot;
use super::version::{HAS_INTEGERS, IS_LUAU, State};
use super::vm::Vm;
use super::word::{Inline, SHORT, Word, lua_number, string_at};
use mlua::{FromLua, IntoLua, ffi};
use primop::meta::Field;
use primop::{Error, Object, Peek, Result};
use std::ffi::c_int;
use std::{mem, ptr};

/// Older Luas index by `int`, and one more item must still fit.
pub(super) const MOST_ITEMS: usize = c_int::MAX as usize - 1;

/// Whether a word is dropped once it has been pushed.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Use {
    Last,
    Again,
}

#[inline]
pub(super) fn checked(len: usize) -> Result<c_int> {
    let too_long = || Error::value(format_args!("a Lua list cannot have {len} items"));
    // Lua raises if the bytes of so many would overflow.
    (len <= MOST_ITEMS.min(usize::MAX / 64)).then_some(len as c_int).ok_or_else(too_long)
}

/// Lua's index for one that counts from 0, and is at most a `checked` length.
#[inline(always)]
pub(super) fn position(index: usize) -> ffi::lua_Integer {
    index as ffi::lua_Integer + 1
}

pub(super) fn check_key(key: &Word<'_>) -> Result<()> {
    match key {
        Word::Nil => Err(Error::value("nil cannot be a key in Lua")),
        Word::Float(x) if x.is_nan() => Err(Error::value("nan cannot be a key in Lua")),
        _ => Ok(()),
    }
}

/// # Safety
///
/// It needs a free slot, and may raise.
#[inline(always)]
pub(super) unsafe fn push_bytes(state: State, bytes: &[u8]) {
    // SAFETY: as the caller promises.
    unsafe { ffi::lua_pushlstring(state, bytes.as_ptr().cast(), bytes.len()) };
}

impl Vm {
    /// # Safety
    ///
    /// It needs five free slots, and may raise unless the word [is made](Word::is_made).
    #[inline(always)]
    pub(super) unsafe fn push(&self, state: State, word: &Word<'_>, usage: Use) {
        // SAFETY: as the caller promises. Only a Lua with 64-bit integers makes a `Word::Int`.
        unsafe {
            match word {
                Word::Int(value) => ffi::lua_pushinteger(state, *value as ffi::lua_Integer),
                Word::Float(value) => ffi::lua_pushnumber(state, *value),
                _ => self.push_other(state, word, usage),
            }
        }
    }

    unsafe fn push_other(&self, state: State, word: &Word<'_>, usage: Use) {
        // SAFETY: as for `push`.
        unsafe {
            match (word.slot(), word.look()) {
                (Some(slot), _) => slot.push(state),
                (_, Peek::Bool(value)) => ffi::lua_pushboolean(state, value.into()),
                (_, Peek::Str(text)) => push_bytes(state, text.as_bytes()),
                (_, Peek::Bytes(bytes)) => push_bytes(state, bytes),
                (_, Peek::Object(object)) => self.classes.push(state, object, usage == Use::Last),
                _ => match word {
                    Word::Several(items) => self.push_list(state, items, usage),
                    _ => ffi::lua_pushnil(state),
                },
            }
        }
    }

    /// Like `push`, for an item of a list. Nil would end the list, so mlua's `null` stands for it.
    ///
    /// # Safety
    ///
    /// As for `push`.
    #[inline(always)]
    pub(super) unsafe fn push_item(&self, state: State, word: &Word<'_>, usage: Use) {
        // SAFETY: as the caller promises.
        unsafe {
            match word {
                Word::Nil => ffi::lua_pushlightuserdata(state, ptr::null_mut()),
                _ => self.push(state, word, usage),
            }
        }
    }

    unsafe fn push_list(&self, state: State, items: &[Word<'_>], usage: Use) {
        // SAFETY: as for `push`. The length has been checked, or is that of a tuple.
        unsafe {
            ffi::lua_createtable(state, items.len() as c_int, 0);
            for (index, item) in items.iter().enumerate() {
                self.push_item(state, item, usage);
                ffi::lua_rawseti(state, -2, position(index));
            }
        }
    }
}

impl<'f> Frame<'f> {
    /// Pushes words onto the running stack, or none if that fails. A step's room is left above.
    #[inline(always)]
    pub(super) fn push_all<'w>(
        &mut self,
        words: impl Iterator<Item = &'w Word<'f>> + Clone,
        count: usize,
        usage: Use,
    ) -> Result<()>
    where
        'f: 'w,
    {
        let vm = self.vm;
        self.make_room(count)?;
        // SAFETY: there is room, and the body owns nothing.
        unsafe {
            let push = |state| words.clone().for_each(|word| vm.push(state, word, usage));
            if vm.has_boundless_memory() || words.clone().all(Word::is_made) {
                push(self.state);
                return Ok(());
            }
            self.protect((0, count as c_int), &mut { push })
        }
    }

    /// Pushes one word, which may be an argument or hold one.
    #[inline]
    pub(super) fn push(&mut self, word: &Word<'f>) -> Result<()> {
        self.remember_args()?;
        self.push_all([word].into_iter(), 1, Use::Again)
    }

    /// Converts a word to one of mlua's types.
    #[inline]
    pub(super) fn export<T: FromLua>(&mut self, lua: &mlua::Lua, word: &Word<'f>) -> Result<T> {
        self.push(word)?;
        // SAFETY: the value was just pushed.
        unsafe { bridge::pop(lua, self.state) }.map_err(refused)
    }

    /// Converts one of mlua's values to a word.
    #[inline]
    pub(super) fn import(&mut self, lua: &mlua::Lua, value: impl IntoLua) -> Result<Word<'f>> {
        self.make_room(1)?;
        // SAFETY: there is room.
        unsafe {
            bridge::push(lua, self.state, value)?;
            self.pop()
        }
    }

    fn make_string_in_lua(&mut self, bytes: &[u8]) -> Result<(&'f [u8], Slot<'f>)> {
        // SAFETY: the body owns nothing, and the slot keeps the string alive.
        unsafe {
            let slot = self.make(|state| push_bytes(state, bytes))?;
            Ok((string_at(slot.hold.thread, slot.index()), slot))
        }
    }

    pub(super) fn make_bytes(&mut self, bytes: &[u8]) -> Result<Word<'f>> {
        self.make_string_in_lua(bytes).map(|(copy, slot)| Word::string(copy, Some(slot)))
    }

    #[inline(always)]
    pub(super) fn make_str(&mut self, text: &str) -> Result<Word<'f>> {
        Inline::new(text).map_or_else(|| self.make_long_str(text), |it| Ok(Word::Inline(it)))
    }

    #[inline(always)]
    pub(super) fn make_string(&mut self, text: String) -> Result<Word<'f>> {
        if text.len() <= SHORT { Ok(Word::String(text)) } else { self.make_long_str(&text) }
    }

    #[inline(never)]
    fn make_long_str(&mut self, text: &str) -> Result<Word<'f>> {
        let (copy, slot) = self.make_string_in_lua(text.as_bytes())?;
        // SAFETY: a copy of text is text.
        Ok(Word::Str(unsafe { str::from_utf8_unchecked(copy) }, Some(slot)))
    }

    #[inline(always)]
    pub(super) fn make_object(&mut self, object: Object) -> Result<Word<'f>> {
        let slot = IS_LUAU.then(|| self.make_object_on_luau(&object)).transpose()?;
        Ok(Word::Object { object, is_callable: false, slot })
    }

    fn make_object_on_luau(&mut self, object: &Object) -> Result<Slot<'f>> {
        let (state, classes, hold) = (self.state, &self.vm.classes, self.reserve(1)?);
        self.make_room(1)?;
        // SAFETY: there is room, and the body owns nothing.
        unsafe {
            if !classes.push_known(state, object) {
                let lua = self.vm.lua()?;
                bridge::push(&lua, state, classes.create_on_luau(&lua, object).map_err(refused)?)?;
                self.protect((1, 1), &mut |state| classes.finish_on_luau(state, object.class()))?;
            }
            ffi::lua_xmove(state, hold.thread, 1);
            Ok(hold.keep(true))
        }
    }

    pub(super) fn make_list(&mut self, items: &[Word<'f>]) -> Result<Word<'f>> {
        let vm = self.vm;
        checked(items.len())?;
        self.remember_args()?;
        // SAFETY: the body owns nothing.
        unsafe { self.make(|state| vm.push_list(state, items, Use::Last)).map(Word::List) }
    }

    #[inline]
    pub(super) fn make_flat_list<'i>(
        &mut self,
        items: impl ExactSizeIterator<Item = Peek<'i>>,
    ) -> Result<Word<'f>> {
        let len = checked(items.len())?;
        let hold = self.reserve(1)?;
        if !self.vm.has_boundless_memory() {
            // The iterator may panic, which must not happen under protection.
            let items: Vec<_> = items.collect();
            let mut all = Ok(());
            // SAFETY: the body owns nothing.
            let slot = unsafe { self.make(|state| all = fill(state, len, items.iter().copied()))? };
            return all.map(|()| Word::List(slot));
        }
        self.make_room(1)?;
        // SAFETY: nothing can raise, and the stack is put back if the iterator panics.
        unsafe {
            let top = bridge::Top(self.state, ffi::lua_gettop(self.state));
            fill(self.state, len, items)?;
            mem::forget(top);
            ffi::lua_xmove(self.state, hold.thread, 1);
            Ok(Word::List(hold.keep(true)))
        }
    }

    pub(super) fn make_map(&mut self, entries: &[(Word<'f>, Word<'f>)]) -> Result<Word<'f>> {
        let (vm, len) = (self.vm, checked(entries.len())?);
        entries.iter().try_for_each(|(key, _)| check_key(key))?;
        self.remember_args()?;
        // SAFETY: the body owns nothing, and every key is valid.
        let slot = unsafe {
            self.make(|state| {
                ffi::lua_createtable(state, 0, len.min(1 << 24));
                for (key, value) in entries {
                    vm.push(state, key, Use::Last);
                    vm.push(state, value, Use::Last);
                    ffi::lua_rawset(state, -3);
                }
            })
        };
        slot.map(Word::Map)
    }

    pub(super) fn make_record(
        &mut self,
        fields: &[Field],
        values: &[Word<'f>],
    ) -> Result<Word<'f>> {
        let vm = self.vm;
        self.remember_args()?;
        // SAFETY: the body owns nothing.
        let slot = unsafe {
            self.make(|state| {
                ffi::lua_createtable(state, 0, fields.len() as c_int);
                for (field, value) in fields.iter().zip(values) {
                    if !matches!(value, Word::Nil) {
                        push_bytes(state, field.name().as_bytes());
                        vm.push(state, value, Use::Last);
                        ffi::lua_rawset(state, -3);
                    }
                }
            })
        };
        slot.map(Word::Map)
    }

    /// An empty vector, likely with room already.
    #[inline]
    pub(super) fn spare_words(&self) -> Vec<Word<'f>> {
        self.vm.spare_words.take()
    }

    #[inline]
    pub(super) fn recycle(&self, mut words: Vec<Word<'f>>) {
        words.clear();
        // SAFETY: it is empty, so it borrows nothing.
        self.vm.spare_words.set(unsafe { mem::transmute::<Vec<Word<'f>>, Vec<Word<'_>>>(words) });
    }
}

/// Pushes a list of scalars, strings and bytes, also if one of them is refused.
#[inline(always)]
unsafe fn fill<'i>(state: State, len: c_int, items: impl Iterator<Item = Peek<'i>>) -> Result<()> {
    // SAFETY: the caller sees to room and errors.
    unsafe {
        ffi::lua_createtable(state, len, 0);
        for (index, item) in items.enumerate().take(len as usize) {
            match item {
                Peek::Int(value) if HAS_INTEGERS => ffi::lua_pushinteger(state, value as _),
                Peek::Int(value) => ffi::lua_pushnumber(state, lua_number(value)?),
                Peek::Float(value) => ffi::lua_pushnumber(state, value),
                Peek::Bool(value) => ffi::lua_pushboolean(state, value.into()),
                Peek::Nil => ffi::lua_pushlightuserdata(state, ptr::null_mut()),
                Peek::Str(text) => push_bytes(state, text.as_bytes()),
                Peek::Bytes(bytes) => push_bytes(state, bytes),
                other => return Err(cannot_hold(other)),
            }
            ffi::lua_rawseti(state, -2, position(index));
        }
    }
    Ok(())
}

#[cold]
fn cannot_hold(item: Peek<'_>) -> Error {
    let detail = format_args!("this host cannot hold a {}", item.kind().name());
    Error::new(primop::ErrorKind::Unsupported, detail)
}
