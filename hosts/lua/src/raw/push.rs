//! Putting words into Lua.

use super::bridge::{self, refused};
use super::frame::Frame;
use super::hold::Slot;
use super::stack;
use super::version::{HAS_INTEGERS, IS_LUAU, State};
use super::vm::Vm;
use super::word::{Form, Word, as_text, lua_number};
use mlua::{FromLua, IntoLua, ffi};
use primop::meta::Field;
use primop::{Error, Object, Peek, Result};
use std::borrow::Borrow;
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
                Word::Int(value) => stack::push_int(state, *value),
                Word::Float(value) => stack::push_float(state, *value),
                Word::Bool(value) => stack::push_bool(state, *value),
                Word::Nil => stack::push_nil(state),
                Word::Held(_, slot) => slot.push(state),
                _ => self.push_new(state, word, usage),
            }
        }
    }

    #[inline(never)]
    unsafe fn push_new(&self, state: State, word: &Word<'_>, usage: Use) {
        // SAFETY: as for `push`.
        unsafe {
            match word {
                Word::Str(text) => push_bytes(state, text.as_bytes()),
                Word::Bytes(bytes) => push_bytes(state, bytes),
                Word::Object { object, .. } => self.classes.push(state, object, usage == Use::Last),
                Word::Several(items, _) => self.push_list(state, items.iter(), usage),
                _ => stack::push_nil(state),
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

    #[inline(always)]
    unsafe fn push_list<'f>(
        &self,
        state: State,
        items: impl ExactSizeIterator<Item = impl Borrow<Word<'f>>>,
        usage: Use,
    ) {
        let len = items.len();
        // SAFETY: as for `push`. The length has been checked, or is that of a tuple.
        unsafe {
            ffi::lua_createtable(state, len as c_int, 0);
            for (index, item) in (0..len).zip(items) {
                self.push_item(state, item.borrow(), usage);
                stack::set_item(state, -2, index);
            }
        }
    }

    #[inline(always)]
    unsafe fn push_record<'f>(
        &self,
        state: State,
        fields: &[Field],
        values: impl Iterator<Item = impl Borrow<Word<'f>>>,
    ) {
        // SAFETY: as for `push`.
        unsafe {
            ffi::lua_createtable(state, 0, fields.len() as c_int);
            for (field, value) in fields.iter().zip(values) {
                if !matches!(value.borrow(), Word::Nil) {
                    push_bytes(state, field.name().as_bytes());
                    self.push(state, value.borrow(), Use::Last);
                    ffi::lua_rawset(state, -3);
                }
            }
        }
    }
}

#[allow(clippy::unit_arg)]
impl<'f> Frame<'f> {
    /// Pushes any `first` word and then the others onto the running stack, or none if that fails.
    /// A step's room is left above.
    #[inline(always)]
    pub(super) fn push_all(
        &mut self,
        first: Option<&Word<'f>>,
        words: &[Word<'f>],
        usage: Use,
    ) -> Result<()> {
        let (vm, count) = (self.vm, usize::from(first.is_some()) + words.len());
        self.make_room(count)?;
        if !vm.has_boundless_memory() && !first.into_iter().chain(words).all(Word::is_made) {
            return self.push_protected(first, words, usage);
        }
        // SAFETY: there is room, and nothing can raise.
        unsafe {
            if let Some(first) = first {
                vm.push(self.state, first, usage);
            }
            for word in words {
                vm.push(self.state, word, usage);
            }
        }
        Ok(())
    }

    #[inline(never)]
    fn push_protected(
        &mut self,
        first: Option<&Word<'f>>,
        words: &[Word<'f>],
        usage: Use,
    ) -> Result<()> {
        let (vm, all) = (self.vm, first.into_iter().chain(words));
        // SAFETY: there is room, and the body owns nothing.
        unsafe {
            let mut push = |state| all.clone().for_each(|word| vm.push(state, word, usage));
            self.protect((0, all.clone().count() as c_int), &mut push)
        }
    }

    /// Pushes one word, which may be an argument or hold one.
    #[inline]
    pub(super) fn push(&mut self, word: &Word<'f>) -> Result<()> {
        self.remember_args()?;
        self.push_all(Some(word), &[], Use::Again)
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

    pub(super) fn make_bytes(&mut self, bytes: &[u8]) -> Result<Word<'f>> {
        let form = as_text(bytes).map_or(Form::Bytes, |_| Form::Str);
        self.make_string(bytes).map(|slot| Word::Held(form, slot))
    }

    #[inline(always)]
    pub(super) fn make_str(&mut self, text: &str) -> Result<Word<'f>> {
        self.make_string(text.as_bytes()).map(|slot| Word::Held(Form::Str, slot))
    }

    #[inline(never)]
    fn make_string(&mut self, bytes: &[u8]) -> Result<Slot<'f>> {
        // SAFETY: the body owns nothing.
        unsafe { self.make(|state| push_bytes(state, bytes)) }
    }

    #[inline(always)]
    pub(super) fn make_object(&mut self, object: Object) -> Result<Word<'f>> {
        if IS_LUAU {
            return self.make_object_on_luau(&object).map(|slot| Word::Held(Form::Object, slot));
        }
        Ok(Word::object(object, false))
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
            stack::move_top(state, hold.thread);
            Ok(hold.keep(true))
        }
    }

    /// Makes a table from items. Where that needs protection they are collected first, since an
    /// iterator may panic and its items have destructors.
    ///
    /// # Safety
    ///
    /// Each way must push one table, and may raise only for lack of memory or in a finalizer.
    #[inline(always)]
    unsafe fn build<I: Iterator>(
        &mut self,
        items: I,
        directly: impl FnOnce(State, I) -> Result<()>,
        mut protected: impl FnMut(State, &[I::Item]) -> Result<()>,
    ) -> Result<Slot<'f>> {
        let (state, hold) = (self.state, self.reserve(1)?);
        self.remember_args()?;
        self.make_room(1)?;
        // SAFETY: as the caller promises. The stack is put back if the table is not finished.
        unsafe {
            let top = bridge::Top(state, stack::top(state));
            if self.vm.has_boundless_memory() {
                directly(state, items)?;
            } else {
                let (items, mut outcome) = (items.collect::<Vec<_>>(), Ok(()));
                self.protect((0, 1), &mut |state| outcome = protected(state, &items))?;
                outcome?;
            }
            mem::forget(top);
            stack::move_top(state, hold.thread);
            Ok(hold.keep(true))
        }
    }

    #[inline]
    pub(super) fn make_list(
        &mut self,
        items: impl ExactSizeIterator<Item = Word<'f>>,
    ) -> Result<Word<'f>> {
        let vm = self.vm;
        checked(items.len())?;
        // SAFETY: each way pushes a list.
        let slot = unsafe {
            self.build(
                items,
                |state, items| Ok(vm.push_list(state, items, Use::Last)),
                |state, items| Ok(vm.push_list(state, items.iter(), Use::Last)),
            )
        };
        slot.map(|slot| Word::Held(Form::List, slot))
    }

    #[inline]
    pub(super) fn make_flat_list<'i>(
        &mut self,
        items: impl ExactSizeIterator<Item = Peek<'i>>,
    ) -> Result<Word<'f>> {
        let len = checked(items.len())?;
        // SAFETY: each way pushes a list.
        let slot = unsafe {
            self.build(
                items,
                |state, items| fill(state, len, items),
                |state, items| fill(state, len, items.iter().copied()),
            )
        };
        slot.map(|slot| Word::Held(Form::List, slot))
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
        slot.map(|slot| Word::Held(Form::Map, slot))
    }

    #[inline]
    pub(super) fn make_record(
        &mut self,
        fields: &[Field],
        values: impl Iterator<Item = Word<'f>>,
    ) -> Result<Word<'f>> {
        let vm = self.vm;
        // SAFETY: each way pushes a map.
        let slot = unsafe {
            self.build(
                values,
                |state, values| Ok(vm.push_record(state, fields, values)),
                |state, values| Ok(vm.push_record(state, fields, values.iter())),
            )
        };
        slot.map(|slot| Word::Held(Form::Map, slot))
    }
}

/// Pushes a list of scalars, strings and bytes, also if one of them is refused.
#[inline(always)]
unsafe fn fill<'i>(state: State, len: c_int, items: impl Iterator<Item = Peek<'i>>) -> Result<()> {
    // SAFETY: the caller sees to room and errors.
    unsafe {
        ffi::lua_createtable(state, len, 0);
        for (index, item) in (0..len as usize).zip(items) {
            match item {
                Peek::Int(value) if HAS_INTEGERS => stack::push_int(state, value),
                Peek::Int(value) => stack::push_float(state, lua_number(value)?),
                Peek::Float(value) => stack::push_float(state, value),
                Peek::Bool(value) => stack::push_bool(state, value),
                Peek::Nil => ffi::lua_pushlightuserdata(state, ptr::null_mut()),
                Peek::Str(text) => push_bytes(state, text.as_bytes()),
                Peek::Bytes(bytes) => push_bytes(state, bytes),
                other => return Err(cannot_hold(other)),
            }
            stack::set_item(state, -2, index);
        }
    }
    Ok(())
}

#[cold]
fn cannot_hold(item: Peek<'_>) -> Error {
    let detail = format!("this host cannot hold {} values", item.kind().name());
    Error::new(primop::ErrorKind::Unsupported, detail)
}
