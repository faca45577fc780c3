//! Reading and changing tables. All access is raw, so no metamethod runs.

mod make;
mod shape;

pub(super) use shape::Shapes;

use super::frame::{Frame, Top};
use super::lua54::Tagged;
use super::roots::{Form, Ref};
use super::stack::{Seen, Stack};
use super::value::{Use, Value, as_text};
use mlua::ffi;
use primop::{Error, Peek, Result};
use std::ffi::c_int;
use std::ops::Range;

/// Older Luas index by `int`, and one more item must still fit.
const MOST_ITEMS: usize = c_int::MAX as usize - 1;

#[inline]
fn checked(len: usize) -> Result<usize> {
    #[cold]
    fn too_long(len: usize) -> Error {
        Error::value(format_args!("a Lua list cannot have {len} items"))
    }
    // Lua raises if the bytes of so many would overflow.
    if len <= MOST_ITEMS.min(usize::MAX / 64) { Ok(len) } else { Err(too_long(len)) }
}

fn check_key(key: &Value<'_>) -> Result<()> {
    match key {
        Value::Nil => Err(Error::value("nil cannot be a key in Lua")),
        Value::Float(x) if x.is_nan() => Err(Error::value("nan cannot be a key in Lua")),
        _ => Ok(()),
    }
}

#[inline(always)]
fn peek(item: Seen<'_>) -> Peek<'_> {
    match item {
        Seen::Int(value) => Peek::Int(value),
        Seen::Float(value) => Peek::Float(value),
        Seen::String(bytes) => as_text(bytes).map_or(Peek::Bytes(bytes), Peek::Str),
        Seen::Bool(value) => Peek::Bool(value),
        Seen::Nil => Peek::Nil,
        Seen::Other(_) => Peek::Handle,
    }
}

impl<'f> Frame<'f> {
    /// # Safety
    ///
    /// As for `read_quietly`.
    #[inline(always)]
    unsafe fn read_in_walk(&self, index: c_int) -> Value<'f> {
        // SAFETY: the two ask the same.
        unsafe {
            match Value::scalar(self.stack.see(index)) {
                Some(scalar) => scalar,
                None => self.read_quietly(index),
            }
        }
    }
}

/// A value that is known to be a table. Its items count from 0.
#[derive(Clone, Copy)]
pub(crate) struct Table<'v, 'f>(&'v Ref<'f>);

impl<'v, 'f> Table<'v, 'f> {
    #[inline(always)]
    pub(crate) fn of(value: &'v Value<'f>) -> Result<Self> {
        #[cold]
        fn not_a_table() -> Error {
            Error::value("this value is not a table")
        }
        match value {
            Value::Ref(it) if matches!(it.form(), Form::List | Form::Map | Form::ListLikeMap) => {
                Ok(Self(it))
            }
            _ => Err(not_a_table()),
        }
    }

    /// Begins a step with the table on top, and gives its index.
    #[inline(always)]
    fn open(self, frame: &Frame<'f>) -> Result<(Top, c_int)> {
        let top = frame.step()?;
        let index = top.1 + 1;
        // SAFETY: there is room. Knowing the index's sign spares a test in each step.
        unsafe {
            self.0.push(frame.stack);
            std::hint::assert_unchecked(index > 0);
        }
        Ok((top, index))
    }

    /// Calls `visit` with the indices of each key and its value, until it says `false`. It tells
    /// whether it reached the end.
    ///
    /// # Safety
    ///
    /// `visit` must leave the stack alone. It must not run Lua, which could change the table and so
    /// make `next` raise.
    #[inline(always)]
    unsafe fn all(
        self,
        frame: &Frame<'f>,
        mut visit: impl FnMut(c_int, c_int) -> bool,
    ) -> Result<bool> {
        frame.make_room(3)?;
        let (stack, (_top, table), mut cursor) = (frame.stack, self.open(frame)?, 0);
        // SAFETY: each key comes from the unchanged table, and a step's room is left above its value.
        unsafe {
            stack.push_nil();
            while stack.next(table, &mut cursor) {
                if !visit(table + 1, table + 2) {
                    return Ok(false);
                }
                stack.pop();
            }
        }
        Ok(true)
    }

    #[inline(always)]
    pub(crate) fn len(self, frame: &Frame<'f>) -> Result<usize> {
        // SAFETY: it is a table, and this only reads.
        match unsafe { self.0.table(frame.stack).and_then(|own| own.len()) } {
            Some(len) => checked(len),
            None => self.search_len(frame),
        }
    }

    #[inline(never)]
    fn search_len(self, frame: &Frame<'f>) -> Result<usize> {
        let (_top, table) = self.open(frame)?;
        // SAFETY: a raw length never raises.
        checked(unsafe { frame.stack.len(table) })
    }

    /// Whether any key is not an index from 1 to the length.
    pub(crate) fn has_extras(self, frame: &Frame<'f>) -> Result<bool> {
        let len = self.len(frame)?;
        // SAFETY: it is a table, and these only read.
        unsafe {
            if self.0.table(frame.stack).is_some_and(|own| own.has_only_items(len)) {
                return Ok(false);
            }
            let is_index = |key, _| match frame.stack.see(key) {
                Seen::Int(key) => (1..=len as i64).contains(&key),
                Seen::Float(key) => key.fract() == 0.0 && (1.0..=len as f64).contains(&key),
                _ => false,
            };
            Ok(!self.all(frame, is_index)?)
        }
    }

    /// Counts the entries, but no more than `most`.
    pub(crate) fn count(self, frame: &mut Frame<'f>, most: usize) -> Result<usize> {
        let mut count = 0;
        // SAFETY: it is a table, and the walk only counts.
        unsafe {
            if most <= 1 {
                let (_top, table) = self.open(frame)?;
                return Ok(most.min(frame.has_entries(table).into()));
            }
            self.all(frame, |_, _| {
                count += 1;
                count < most
            })?;
        }
        Ok(count)
    }

    pub(crate) fn entries(self, frame: &mut Frame<'f>) -> Result<Vec<(Value<'f>, Value<'f>)>> {
        // Slots cannot be reserved during a walk, so one that runs out of them starts again.
        let mut most = 8;
        loop {
            frame.reserve(most * 2)?;
            let mut entries = Vec::with_capacity(most);
            // SAFETY: reading quietly runs no Lua, and two slots are reserved for each entry.
            let is_whole = unsafe {
                self.all(frame, |key, value| {
                    let has_slots = entries.len() < most;
                    if has_slots {
                        entries.push((frame.read_in_walk(key), frame.read_in_walk(value)));
                    }
                    has_slots
                })
            };
            if is_whole? {
                return Ok(entries);
            }
            most = self.count(frame, MOST_ITEMS / 2)?;
        }
    }

    /// Gives `found` the value of each key that is among the `names`, with that name's index. It tells
    /// whether there is no other key. `found` must not run Lua.
    #[inline]
    pub(crate) fn fields<'n>(
        self,
        frame: &mut Frame<'f>,
        names: impl ExactSizeIterator<Item = &'n str> + Clone,
        mut found: impl FnMut(usize, Value<'f>),
    ) -> Result<bool> {
        frame.reserve(names.len())?;
        // SAFETY: each name is found at most once, and has a slot. `found` has no frame, and core
        // only stores what it is given.
        unsafe {
            self.all(frame, |key, value| {
                let Seen::String(key) = frame.stack.see(key) else { return false };
                let index = names.clone().position(|name| name.as_bytes() == key);
                index.map(|it| found(it, frame.read_in_walk(value))).is_some()
            })
        }
    }

    /// Peeks at the items in a range, until `visit` says `false`. That must not run Lua.
    #[inline(always)]
    pub(crate) fn each(
        self,
        frame: &Frame<'f>,
        range: Range<usize>,
        mut visit: impl FnMut(Peek<'_>) -> bool,
    ) -> Result<()> {
        let end = range.end.min(self.len(frame)?);
        // SAFETY: it is a table, which stays as it is and keeps its strings alive, since
        // `Host::list_each` promises that `visit` never touches the VM.
        unsafe {
            if let Some(items) = self.0.table(frame.stack).and_then(|own| own.items(end)) {
                for item in items.get(range.start..).unwrap_or_default() {
                    if !visit(peek(item.see())) {
                        break;
                    }
                }
                return Ok(());
            }
            let (_top, table) = self.open(frame)?;
            for index in range.start..end {
                if !visit(peek(frame.stack.see_item(table, index))) {
                    break;
                }
            }
        }
        Ok(())
    }

    #[inline(always)]
    pub(crate) fn item(self, frame: &mut Frame<'f>, index: usize) -> Result<Value<'f>> {
        // SAFETY: it is a table, and only a scalar is taken from it.
        let item = unsafe {
            self.0.table(frame.stack).and_then(|own| Value::scalar(own.item(index)?.see()))
        };
        item.map_or_else(|| self.read_item(frame, index), Ok)
    }

    #[inline(never)]
    fn read_item(self, frame: &mut Frame<'f>, index: usize) -> Result<Value<'f>> {
        let (_top, table) = self.open(frame)?;
        // SAFETY: a raw read never raises.
        unsafe {
            frame.stack.push_item(table, index);
            frame.read(table + 1)
        }
    }

    /// Runs a step with the table on top.
    ///
    /// # Safety
    ///
    /// As for `Frame::allocate`. Luau also raises for a frozen table, but is always protected.
    #[inline(always)]
    unsafe fn change(self, frame: &mut Frame<'f>, mut step: impl FnMut(Stack)) -> Result<()> {
        frame.make_room(1)?;
        // SAFETY: there is room for the table and a step above it.
        unsafe {
            frame.allocate(0, |stack| {
                self.0.push(stack);
                step(stack);
                stack.pop();
            })
        }
    }

    #[inline]
    pub(crate) fn set_item(
        self,
        frame: &mut Frame<'f>,
        index: usize,
        item: Value<'f>,
    ) -> Result<()> {
        let number = match item {
            Value::Int(int) => Some(Tagged::int(int)),
            Value::Float(float) => Some(Tagged::float(float)),
            _ => None,
        };
        // SAFETY: it is a table, and a number needs nothing to keep it alive.
        let is_set = number.is_some_and(|number| unsafe {
            self.0.table(frame.stack).is_some_and(|own| own.set_item(index, number))
        });
        if is_set { Ok(()) } else { self.shift_up(frame, index..index, item) }
    }

    /// Moves the items in a range one place up, and puts `item` at its start.
    pub(crate) fn shift_up(
        self,
        frame: &mut Frame<'f>,
        moved: Range<usize>,
        item: Value<'f>,
    ) -> Result<()> {
        let vm = frame.vm;
        checked(moved.end)?;
        // SAFETY: the step owns nothing to drop.
        unsafe {
            self.change(frame, |stack| {
                vm.push_item(stack, &item, Use::Last);
                for index in moved.clone().rev() {
                    stack.push_item(-2, index);
                    stack.set_item(-3, index + 1);
                }
                stack.set_item(-2, moved.start);
            })
        }
    }

    /// Moves the items after `index` one place down, over the one that is there.
    pub(crate) fn shift_down(self, frame: &mut Frame<'f>, index: usize) -> Result<()> {
        let last = self.len(frame)?.saturating_sub(1);
        // SAFETY: the step owns nothing.
        unsafe {
            self.change(frame, |stack| {
                for at in index..last {
                    stack.push_item(-1, at + 1);
                    stack.set_item(-2, at);
                }
                stack.push_nil();
                stack.set_item(-2, last);
            })
        }
    }

    /// The value of a key, which is nil if there is none.
    pub(crate) fn get(self, frame: &mut Frame<'f>, key: &Value<'f>) -> Result<Value<'f>> {
        let (_top, table) = self.open(frame)?;
        frame.push(&key.clone().keeping_null(), Use::Again)?;
        // SAFETY: a raw read never raises, and leaves the value in the key's place.
        unsafe {
            ffi::lua_rawget(frame.stack.thread, table);
            frame.read(table + 1)
        }
    }

    /// The value of a string key, which is nil if there is none.
    #[inline]
    pub(crate) fn field(self, frame: &mut Frame<'f>, name: &str) -> Result<Value<'f>> {
        let (_top, stack) = (frame.step()?, frame.stack);
        // SAFETY: there is room, the step owns nothing, and either way leaves one value.
        unsafe {
            match self.0.table(stack).and_then(|own| own.field(name)) {
                Some(value) => stack.push_or(Some(value), |_| ()),
                None => frame.allocate(1, |stack| {
                    self.0.push(stack);
                    stack.push_bytes(name.as_bytes());
                    ffi::lua_rawget(stack.thread, -2);
                    stack.replace(-2);
                })?,
            }
            frame.read_top()
        }
    }

    /// Sets the value of a key. Nil takes the key out.
    pub(crate) fn set(
        self,
        frame: &mut Frame<'f>,
        key: &Value<'f>,
        value: &Value<'f>,
    ) -> Result<()> {
        let vm = frame.vm;
        check_key(key)?;
        // SAFETY: the key is valid, and the step owns nothing.
        unsafe {
            self.change(frame, |stack| {
                vm.push_item(stack, key, Use::Again);
                vm.push(stack, value, Use::Again);
                ffi::lua_rawset(stack.thread, -3);
            })
        }
    }

    /// Sets the value of a string key.
    pub(crate) fn set_field(
        self,
        frame: &mut Frame<'f>,
        name: &str,
        value: &Value<'f>,
    ) -> Result<()> {
        let vm = frame.vm;
        // SAFETY: the step owns nothing.
        unsafe {
            self.change(frame, |stack| {
                stack.push_bytes(name.as_bytes());
                vm.push(stack, value, Use::Again);
                ffi::lua_rawset(stack.thread, -3);
            })
        }
    }
}
