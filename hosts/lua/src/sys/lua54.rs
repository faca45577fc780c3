//! Lua 5.4's own structures, for reading its stack and tables in place.
//!
//! Only their first fields are declared. Nothing here is used unless `check` has compared all of it
//! with the C API. Whatever has to allocate, hash or tell the collector is left to that API.
//!
//! # Safety
//!
//! For every function here: the check has passed, the VM is locked, and each pointer is to a live
//! thing of the type that the function is for.
#![allow(unsafe_op_in_unsafe_fn)]

use super::stack::Seen;
use std::ffi::{c_int, c_void};
use std::mem::MaybeUninit;
use std::slice;

// A tag has the type in its low four bits, and a variant in the next two.
const TYPE: u8 = 0x0f;
const COLLECTABLE: u8 = 0x40;
const NIL: u8 = 0x00;
const FALSE: u8 = 0x01;
const TRUE: u8 = 0x11;
const INTEGER: u8 = 0x03;
const FLOAT: u8 = 0x13;
const SHORT_STRING: u8 = 0x04 | COLLECTABLE;
const LONG_STRING: u8 = 0x14 | COLLECTABLE;
/// The longest string that Lua keeps only one copy of.
pub(super) const MOST_SHORT: usize = 40;
/// In a table's `marked`: the collector is done with it, and must be told of a new reference.
const BLACK: u8 = 1 << 5;
/// In a table's `flags`: its array goes on from `limit` to the next power of two.
const HAS_HIDDEN_ITEMS: u8 = 1 << 7;

#[repr(C)]
#[derive(Clone, Copy)]
union Contents {
    int: i64,
    float: f64,
    pointer: *mut c_void,
    /// Nil and the truth values leave it unset.
    any: MaybeUninit<*mut c_void>,
}

/// Lua keeps other things in its padding, so it is stored a field at a time.
#[repr(C)]
#[derive(Clone, Copy)]
pub(super) struct Tagged {
    contents: Contents,
    tag: u8,
}

#[repr(C)]
pub(super) struct Thread {
    header: [usize; 2],
    pub(super) top: *mut Tagged,
    global: *mut c_void,
    pub(super) call: *mut Call,
}

#[repr(C)]
pub(super) struct Call {
    pub(super) function: *mut Tagged,
    pub(super) top: *mut Tagged,
}

#[repr(C)]
struct Text {
    header: [u8; 11],
    short_len: u8,
    hash: u32,
    long_len: usize,
    bytes: [u8; 0],
}

#[repr(C)]
pub(super) struct Userdata {
    header: [usize; 3],
    pub(super) metatable: *mut Table,
    /// Any user values come first.
    pub(super) memory: [u8; 0],
}

#[repr(C)]
pub(super) struct Closure {
    header: [usize; 4],
    pub(super) first_upvalue: Tagged,
}

#[repr(C)]
pub(super) struct Table {
    header: [u8; 9],
    marked: u8,
    flags: u8,
    log_of_nodes: u8,
    limit: u32,
    items: *mut Tagged,
    nodes: *mut Node,
    /// Null if the table has no nodes of its own.
    last_free: *mut Node,
}

#[repr(C)]
struct Node {
    contents: Contents,
    tag: u8,
    key_tag: u8,
    next: c_int,
    key: Contents,
}

impl Tagged {
    pub(super) const NIL: Self =
        Self { contents: Contents { any: MaybeUninit::uninit() }, tag: NIL };

    #[inline]
    pub(super) fn bool(value: bool) -> Self {
        Self { tag: if value { TRUE } else { FALSE }, ..Self::NIL }
    }

    #[inline]
    pub(super) fn int(int: i64) -> Self {
        Self { contents: Contents { int }, tag: INTEGER }
    }

    #[inline]
    pub(super) fn float(float: f64) -> Self {
        Self { contents: Contents { float }, tag: FLOAT }
    }

    /// An empty place in a table has a tag of its own, which must not reach a stack.
    #[inline]
    fn is_empty(self) -> bool {
        self.tag & TYPE == NIL
    }

    #[inline]
    pub(super) unsafe fn store(self, place: *mut Self) {
        ((*place).contents, (*place).tag) = (self.contents, self.tag);
    }

    #[inline]
    pub(super) unsafe fn pointer<T>(self) -> *mut T {
        self.contents.pointer.cast()
    }

    #[inline(always)]
    pub(super) unsafe fn see<'s>(self) -> Seen<'s> {
        // Comparisons, the likeliest first, cost less than a jump table here.
        if self.tag == INTEGER {
            Seen::Int(self.contents.int)
        } else if self.tag == FLOAT {
            Seen::Float(self.contents.float)
        } else if self.tag | 0x10 == LONG_STRING {
            let text = self.pointer::<Text>();
            let is_short = self.tag == SHORT_STRING;
            let len = if is_short { (*text).short_len.into() } else { (*text).long_len };
            Seen::String(slice::from_raw_parts((&raw const (*text).bytes).cast(), len))
        } else if self.tag & TYPE > FALSE {
            Seen::Other((self.tag & TYPE).into())
        } else if self.tag & TYPE == FALSE {
            Seen::Bool(self.tag == TRUE)
        } else {
            Seen::Nil
        }
    }
}

impl Table {
    #[inline]
    fn item_count(&self) -> usize {
        let limit = self.limit as usize;
        if self.flags & HAS_HIDDEN_ITEMS == 0 { limit } else { limit.next_power_of_two() }
    }

    #[inline]
    fn node_count(&self) -> usize {
        1 << self.log_of_nodes
    }

    /// Whether it has so few places that searching them all costs little.
    #[inline]
    pub(super) fn is_small(&self) -> bool {
        self.limit <= 16 && self.node_count() <= 32
    }

    #[inline]
    pub(super) fn is_black(&self) -> bool {
        self.marked & BLACK != 0
    }

    /// Its length, if that takes no search.
    #[inline]
    pub(super) unsafe fn len(&self) -> Option<usize> {
        let limit = self.limit as usize;
        if limit == 0 || (*self.items.add(limit - 1)).is_empty() {
            return None;
        }
        let is_end = match self.flags & HAS_HIDDEN_ITEMS {
            0 => self.last_free.is_null(),
            _ => !limit.is_power_of_two() && (*self.items.add(limit)).is_empty(),
        };
        is_end.then_some(limit)
    }

    /// Whether a short search shows that it has keys, and that none is an integer.
    #[inline]
    pub(super) unsafe fn has_only_fields(&self) -> bool {
        if self.limit > 0 || self.node_count() > 8 {
            return false;
        }
        let mut has_keys = false;
        for node in slice::from_raw_parts(self.nodes, self.node_count()) {
            if node.tag & TYPE != NIL {
                if node.key_tag == INTEGER {
                    return false;
                }
                has_keys = true;
            }
        }
        has_keys
    }

    /// Whether it is known to have no keys but those from 1 to `len`.
    #[inline]
    pub(super) unsafe fn has_only_items(&self, len: usize) -> bool {
        self.last_free.is_null()
            && (len..self.item_count()).all(|index| (*self.items.add(index)).is_empty())
    }

    /// An item, counted from 0, if its place is in the array.
    #[inline]
    pub(super) unsafe fn item(&self, index: usize) -> Option<Tagged> {
        let item = (index < self.limit as usize).then(|| *self.items.add(index))?;
        Some(if item.is_empty() { Tagged::NIL } else { item })
    }

    /// The first `len` items, if their places are in the array. Empty ones are only to be seen.
    #[inline]
    pub(super) unsafe fn items(&self, len: usize) -> Option<&[Tagged]> {
        (1..=self.limit as usize).contains(&len).then(|| slice::from_raw_parts(self.items, len))
    }

    /// Sets an item and says so, if its place is in the array and the collector need not know.
    #[inline]
    pub(super) unsafe fn set_item(&self, index: usize, item: Tagged) -> bool {
        if index >= self.limit as usize || item.tag & COLLECTABLE != 0 && self.is_black() {
            return false;
        }
        item.store(self.items.add(index));
        true
    }

    /// The value of a string key, if searching costs less than making the string.
    #[inline]
    pub(super) unsafe fn field(&self, name: &str) -> Option<Tagged> {
        if self.node_count() > 16 || name.len() > MOST_SHORT {
            return None;
        }
        let mut entries = (0..self.node_count()).filter_map(|index| self.entry(index));
        let found = entries.find(|(key, _)| key.see() == Seen::String(name.as_bytes()));
        Some(found.map_or(Tagged::NIL, |(_, value)| value))
    }

    /// The key of an empty node may have been freed, so it gives none.
    #[inline]
    unsafe fn entry(&self, index: usize) -> Option<(Tagged, Tagged)> {
        let node = self.nodes.add(index);
        let value = Tagged { contents: (*node).contents, tag: (*node).tag };
        (!value.is_empty()).then(|| (Tagged { contents: (*node).key, tag: (*node).key_tag }, value))
    }

    /// The next key and value of a walk, whose cursor starts at 0.
    #[inline]
    pub(super) unsafe fn next(&self, cursor: &mut usize) -> Option<(Tagged, Tagged)> {
        let items = self.item_count();
        while *cursor < items {
            let item = *self.items.add(*cursor);
            *cursor += 1;
            if !item.is_empty() {
                return Some((Tagged::int(*cursor as i64), item));
            }
        }
        while *cursor - items < self.node_count() {
            *cursor += 1;
            if let Some(entry) = self.entry(*cursor - 1 - items) {
                return Some(entry);
            }
        }
        None
    }
}
