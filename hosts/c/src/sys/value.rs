//! Values as C sees them.

use super::pointer::Blank;
use crate::state::Origin;
use primop::{Kind, Value};
use std::ffi::c_char;
use std::ptr;

/// No value. A zeroed `primop_value` is nil.
pub const PRIMOP_NIL: u32 = 0;
/// `data.integer` is 0 for false.
pub const PRIMOP_BOOL: u32 = 1;
/// `data.integer`.
pub const PRIMOP_INT: u32 = 2;
/// `data.real`.
pub const PRIMOP_FLOAT: u32 = 3;
/// `data.text`, in UTF-8.
pub const PRIMOP_STR: u32 = 4;
/// `data.text`, of any bytes.
pub const PRIMOP_BYTES: u32 = 5;
/// A list, of primop's or of your own.
pub const PRIMOP_LIST: u32 = 6;
/// A map, of primop's or of your own.
pub const PRIMOP_MAP: u32 = 7;
/// A function, of Rust's or of your own.
pub const PRIMOP_FUNCTION: u32 = 8;
/// A Rust object.
pub const PRIMOP_OBJECT: u32 = 9;
/// Something of your own that builtins can only pass along.
pub const PRIMOP_OPAQUE: u32 = 10;
/// A decimal, which `primop_format` writes out.
pub const PRIMOP_DECIMAL: u32 = 11;
/// Not a value: a key that a map lacks, or a type whose values have no one kind.
pub const PRIMOP_NONE: u32 = 255;

/// Text or bytes. In a value with an owner, a zero byte follows that `size` does not count.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct primop_text {
    /// It may be NULL if `size` is 0.
    pub start: *const c_char,
    pub size: usize,
}

/// What a value holds, as its kind says.
#[repr(C)]
#[derive(Clone, Copy)]
pub union primop_data {
    pub integer: i64,
    pub real: f64,
    pub text: primop_text,
}

/// What keeps a value alive.
pub struct primop_owner {
    pub(super) value: Value,
    /// What the value's `data.text` points to.
    pub(super) _text: Vec<u8>,
    /// It comes last, so that it is dropped after the value.
    pub(super) origin: Origin,
}

/// A value. Assignment makes no new reference: `primop_value_copy` does.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct primop_value {
    /// One of the `PRIMOP_` kinds.
    pub kind: u32,
    pub data: primop_data,
    /// NULL for nil, truth values, numbers, and text that you lend. Otherwise primop sets it.
    pub owner: *mut primop_owner,
}

pub(super) fn kind_code(kind: Option<Kind>) -> u32 {
    match kind {
        Some(Kind::Nil) => PRIMOP_NIL,
        Some(Kind::Bool) => PRIMOP_BOOL,
        Some(Kind::Int) => PRIMOP_INT,
        Some(Kind::Float) => PRIMOP_FLOAT,
        Some(Kind::Str) => PRIMOP_STR,
        Some(Kind::Bytes) => PRIMOP_BYTES,
        Some(Kind::List) => PRIMOP_LIST,
        Some(Kind::Map) => PRIMOP_MAP,
        Some(Kind::Function) => PRIMOP_FUNCTION,
        Some(Kind::Object) => PRIMOP_OBJECT,
        Some(Kind::Decimal) => PRIMOP_DECIMAL,
        Some(_) => PRIMOP_OPAQUE,
        None => PRIMOP_NONE,
    }
}

impl Blank for primop_value {
    fn blank() -> Self {
        Self::bare(PRIMOP_NIL)
    }
}

impl primop_value {
    pub(super) fn bare(kind: u32) -> Self {
        let text = primop_text { start: ptr::null(), size: 0 };
        Self { kind, data: primop_data { text }, owner: ptr::null_mut() }
    }
}
