//! Making tables.

use super::{check_key, checked};
use crate::sys::frame::Frame;
use crate::sys::lua54::Tagged;
use crate::sys::roots::Form;
use crate::sys::stack::Stack;
use crate::sys::value::{Use, Value};
use crate::sys::vm::Vm;
use mlua::ffi;
use primop::{Peek, Result};
use std::borrow::Borrow;
use std::ffi::c_int;

impl Vm {
    /// Pushes an item of a list. Nil would end the list, so null stands for it.
    ///
    /// # Safety
    ///
    /// As for `push`.
    #[inline(always)]
    pub(super) unsafe fn push_item(&self, stack: Stack, item: &Value<'_>, usage: Use) {
        // SAFETY: the two ask the same.
        unsafe {
            match item {
                Value::Nil | Value::Null => stack.push_null(),
                _ => self.push(stack, item, usage),
            }
        }
    }

    /// # Safety
    ///
    /// As for `push`, and the count of items must have been checked.
    #[inline(always)]
    pub(in crate::sys) unsafe fn push_list<'f>(
        &self,
        stack: Stack,
        items: impl ExactSizeIterator<Item = impl Borrow<Value<'f>>>,
        usage: Use,
    ) {
        let len = items.len();
        // SAFETY: the table has room for each item, however many the iterator gives.
        unsafe {
            ffi::lua_createtable(stack.thread, len as c_int, 0);
            for (index, item) in (0..len).zip(items) {
                self.push_item(stack, item.borrow(), usage);
                stack.set_item(-2, index);
            }
        }
    }

    /// # Safety
    ///
    /// As for `push`.
    #[inline(always)]
    unsafe fn push_record<'f, 'n>(
        &self,
        stack: Stack,
        names: impl ExactSizeIterator<Item = &'n str>,
        values: impl Iterator<Item = impl Borrow<Value<'f>>>,
    ) {
        let mut is_empty = true;
        // SAFETY: a string is a valid key.
        unsafe {
            ffi::lua_createtable(stack.thread, 0, names.len() as c_int);
            for (name, value) in names.zip(values) {
                if !matches!(value.borrow(), Value::Nil) {
                    stack.push_bytes(name.as_bytes());
                    self.push_item(stack, value.borrow(), Use::Last);
                    ffi::lua_rawset(stack.thread, -3);
                    is_empty = false;
                }
            }
            if is_empty {
                self.shapes.note_map(stack);
            }
        }
    }
}

impl<'f> Frame<'f> {
    /// Makes a table from items. Where that needs protection they are collected first, since an
    /// iterator may panic and its items have destructors.
    ///
    /// # Safety
    ///
    /// Each way must push one table, and may raise only for lack of memory or in a finalizer.
    #[inline(always)]
    unsafe fn build<I: Iterator>(
        &mut self,
        form: Form,
        items: I,
        directly: impl FnOnce(Stack, I),
        mut protected: impl FnMut(Stack, &[I::Item]),
    ) -> Result<Value<'f>> {
        let _top = self.step_leaving(1)?;
        // SAFETY: there is room, and the protected step only borrows the items.
        unsafe {
            if self.vm.has_boundless_memory() {
                directly(self.stack, items);
            } else {
                let items: Vec<_> = items.collect();
                self.protect(1, &mut |stack| protected(stack, &items))?;
            }
            self.reserve(1)?;
            Ok(self.keep(-1, form, &[]).into())
        }
    }

    #[inline]
    pub(crate) fn make_list(
        &mut self,
        items: impl ExactSizeIterator<Item = Value<'f>>,
    ) -> Result<Value<'f>> {
        let vm = self.vm;
        checked(items.len())?;
        // SAFETY: each way pushes a list of that checked length.
        unsafe {
            self.build(
                Form::List,
                items,
                |stack, items| vm.push_list(stack, items, Use::Last),
                |stack, items| vm.push_list(stack, items.iter(), Use::Last),
            )
        }
    }

    /// Makes a list of scalars, strings and bytes. Any other item becomes null.
    #[inline]
    pub(crate) fn make_flat_list<'i>(
        &mut self,
        items: impl ExactSizeIterator<Item = Peek<'i>>,
    ) -> Result<Value<'f>> {
        let len = checked(items.len())?;
        // SAFETY: each way pushes a list of that checked length.
        unsafe {
            self.build(
                Form::List,
                items,
                |stack, items| push_flat_list(stack, len, items),
                |stack, items| push_flat_list(stack, len, items.iter().copied()),
            )
        }
    }

    /// Makes a map with a value for each name. Nil leaves the name out.
    #[inline]
    pub(crate) fn make_record<'n>(
        &mut self,
        names: impl ExactSizeIterator<Item = &'n str> + Clone,
        values: impl Iterator<Item = Value<'f>>,
    ) -> Result<Value<'f>> {
        let vm = self.vm;
        // SAFETY: each way pushes a map.
        unsafe {
            self.build(
                Form::Map,
                values,
                |stack, values| vm.push_record(stack, names.clone(), values),
                |stack, values| vm.push_record(stack, names.clone(), values.iter()),
            )
        }
    }

    /// Makes a map. Nil as a value leaves its key out.
    pub(crate) fn make_map(&mut self, entries: &[(Value<'f>, Value<'f>)]) -> Result<Value<'f>> {
        let (vm, len) = (self.vm, checked(entries.len())?);
        entries.iter().try_for_each(|(key, _)| check_key(key))?;
        let keys = entries.iter().filter(|(_, value)| !matches!(value, Value::Nil));
        let has_only_numbers =
            keys.clone().all(|(key, _)| matches!(key, Value::Int(_) | Value::Float(_)));
        let is_empty = keys.clone().next().is_none();
        self.make_room(1)?;
        // SAFETY: the step owns nothing, and every key is valid.
        unsafe {
            self.make(Form::Map, |stack| {
                ffi::lua_createtable(stack.thread, 0, len.min(1 << 24) as c_int);
                for (key, value) in entries {
                    vm.push_item(stack, key, Use::Last);
                    match value {
                        Value::Nil => stack.push_nil(),
                        _ => vm.push_item(stack, value, Use::Last),
                    }
                    ffi::lua_rawset(stack.thread, -3);
                }
                if is_empty || has_only_numbers && stack.len(-1) > 0 {
                    vm.shapes.note_map(stack);
                }
            })
        }
    }
}

/// # Safety
///
/// As for `Vm::push_list`.
#[inline(always)]
unsafe fn push_flat_list<'i>(stack: Stack, len: usize, items: impl Iterator<Item = Peek<'i>>) {
    // SAFETY: the table has room for each item, however many the iterator gives.
    unsafe {
        ffi::lua_createtable(stack.thread, len as c_int, 0);
        for (index, item) in (0..len).zip(items) {
            let number = match item {
                Peek::Int(value) => Some(Tagged::int(value)),
                Peek::Float(value) => Some(Tagged::float(value)),
                _ => None,
            };
            // In place, a number needs no trip through the stack.
            if number.zip(stack.table(-1)).is_some_and(|(it, own)| own.set_item(index, it)) {
                continue;
            }
            match item {
                Peek::Int(value) => stack.push_int(value),
                Peek::Float(value) => stack.push_float(value),
                Peek::Bool(value) => stack.push_bool(value),
                Peek::Str(text) => stack.push_bytes(text.as_bytes()),
                Peek::Bytes(bytes) => stack.push_bytes(bytes),
                _ => stack.push_null(),
            }
            stack.set_item(-2, index);
        }
    }
}
