//! Telling lists from maps, which Lua does not.
//!
//! A table with items is a list, and so is an empty one, unless Rust made it as a map.

use crate::sys::frame::Frame;
use crate::sys::lua54;
use crate::sys::roots::Form;
use crate::sys::stack::Stack;
use crate::sys::vm::weak_table;
use mlua::{Lua, RegistryKey, ffi};
use std::cell::Cell;
use std::ffi::c_int;

/// How many tables can have a bookmark at once.
const BOOKMARKS: usize = 8;

pub(in crate::sys) struct Shapes {
    /// A weak set of the maps that look like lists. A metatable would be open to all scripts.
    maps: RegistryKey,
    has_maps: Cell<bool>,
    /// The addresses of the tables that were lately asked if they are empty.
    asked: [Cell<usize>; BOOKMARKS],
    /// A weak list with a key that each of those has had, or perhaps a key of an earlier one.
    bookmarks: RegistryKey,
}

impl Shapes {
    pub(in crate::sys) fn new(lua: &Lua) -> mlua::Result<Self> {
        Ok(Self {
            maps: lua.create_registry_value(weak_table(lua, "k", 0)?)?,
            has_maps: Cell::new(false),
            asked: Default::default(),
            bookmarks: lua.create_registry_value(weak_table(lua, "v", BOOKMARKS)?)?,
        })
    }

    /// The form of a table, if its own structure tells that without a search.
    ///
    /// # Safety
    ///
    /// As for the functions of `lua54`.
    #[inline(always)]
    pub(in crate::sys) unsafe fn known_form(&self, table: &lua54::Table) -> Option<Form> {
        // SAFETY: both ask what this does, and only read.
        unsafe {
            match table.len() {
                Some(_) => (!self.has_maps.get()).then_some(Form::List),
                None => table.has_only_fields().then_some(Form::Map),
            }
        }
    }

    /// Notes that the table on top is a map.
    ///
    /// # Safety
    ///
    /// It needs three free slots, and may raise.
    pub(super) unsafe fn note_map(&self, stack: Stack) {
        self.has_maps.set(true);
        // SAFETY: a table is a valid key.
        unsafe {
            stack.push_registered(self.maps.id());
            stack.push_copy(-2);
            stack.push_bool(true);
            ffi::lua_rawset(stack.thread, -3);
            stack.pop();
        }
    }
}

/// Each method needs a table at its positive index, and a step's room.
#[allow(unsafe_op_in_unsafe_fn)]
impl Frame<'_> {
    /// It runs no Lua, and takes as long as the run of free places before the table's first key.
    #[inline]
    pub(in crate::sys) unsafe fn form_of_table(&self, table: c_int) -> Form {
        if let Some(form) = self.stack.table(table).and_then(|own| self.vm.shapes.known_form(own)) {
            return form;
        }
        let is_map = self.stack.len(table) == 0 && !self.is_empty(table);
        if is_map { Form::Map } else { self.form_of_list(table) }
    }

    /// The same answer, in constant time on average, but it may run a hook or finalizer.
    #[inline]
    pub(in crate::sys) unsafe fn form_with_bookmark(&mut self, table: c_int) -> Form {
        if let Some(form) = self.stack.table(table).and_then(|own| self.vm.shapes.known_form(own)) {
            return form;
        }
        let is_map = self.stack.len(table) == 0 && self.has_entries(table);
        if is_map { Form::Map } else { self.form_of_list(table) }
    }

    #[inline]
    unsafe fn form_of_list(&self, table: c_int) -> Form {
        let (stack, shapes) = (self.stack, &self.vm.shapes);
        if !shapes.has_maps.get() {
            return Form::List;
        }
        stack.push_registered(shapes.maps.id());
        stack.push_copy(table);
        let is_map = ffi::lua_rawget(stack.thread, -2) != ffi::LUA_TNIL;
        ffi::lua_pop(stack.thread, 2);
        if is_map { Form::ListLikeMap } else { Form::List }
    }

    #[inline]
    unsafe fn is_empty(&self, table: c_int) -> bool {
        if let Some(own) = self.stack.table(table) {
            return own.next(&mut 0).is_none();
        }
        let top = self.stack.top();
        self.stack.push_nil();
        let has_key = self.stack.next(table, &mut 0);
        self.stack.truncate(top);
        !has_key
    }

    /// Searching from the start each time would make emptying a table key by key take quadratic
    /// time. So for a table that is asked about again, the search goes on from the key last found.
    #[inline]
    pub(super) unsafe fn has_entries(&mut self, table: c_int) -> bool {
        if self.stack.table(table).is_some_and(|own| own.is_small()) {
            return !self.is_empty(table);
        }
        let address = self.stack.address(table);
        let place = (address >> 6) % BOOKMARKS;
        let is_asked_again = self.vm.shapes.asked[place].replace(address) == address;
        if is_asked_again { self.search_from_bookmark(table, place) } else { !self.is_empty(table) }
    }

    #[inline(never)]
    unsafe fn search_from_bookmark(&mut self, table: c_int, place: usize) -> bool {
        let (stack, top) = (self.stack, self.stack.top());
        stack.push_registered(self.vm.shapes.bookmarks.id());
        stack.push_item(top + 1, place);
        let mut is_found = ffi::lua_rawget(stack.thread, table) != ffi::LUA_TNIL;
        if !is_found {
            // Going on from a key that the table never had raises, so this is protected.
            stack.push_copy(table);
            stack.push_item(top + 1, place);
            let has_ended = self.try_step(2, 2, &mut |stack| {
                if ffi::lua_next(stack.thread, -2) != 0 {
                    stack.pop();
                }
            });
            is_found = has_ended && ffi::lua_isnil(stack.thread, -1) == 0;
            if !is_found {
                stack.push_nil();
                is_found = stack.next(table, &mut 0);
                ffi::lua_pop(stack.thread, is_found.into());
            }
            if is_found {
                stack.set_item(top + 1, place);
            }
        }
        stack.truncate(top);
        is_found
    }
}
