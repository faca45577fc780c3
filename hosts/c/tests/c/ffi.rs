//! The header's declarations in Rust, and owners for what the API gives out.

use std::ffi::{CStr, CString, c_char, c_void};
use std::ptr::null_mut;
use std::slice;

pub type Pointer = *mut c_void;

pub const NIL: u32 = 0;
pub const BOOL: u32 = 1;
pub const INT: u32 = 2;
pub const FLOAT: u32 = 3;
pub const STR: u32 = 4;
pub const BYTES: u32 = 5;
pub const LIST: u32 = 6;
pub const MAP: u32 = 7;
pub const FUNCTION: u32 = 8;
pub const OPAQUE: u32 = 10;
pub const NONE: u32 = 255;

#[repr(C)]
#[derive(Clone, Copy)]
union Data {
    bits: u64,
    text: [usize; 2],
}

/// A `primop_value` that is freed when it is dropped.
#[repr(C)]
pub struct Value {
    pub kind: u32,
    data: Data,
    owner: Pointer,
}

/// A `primop_error *` that is freed when it is dropped.
#[repr(transparent)]
#[must_use]
pub struct Status(*const *const c_char);

pub type Outcome<T = Value> = Result<T, Status>;

/// The start of a `primop_builtin`.
#[repr(C)]
pub struct Builtin {
    _dialect: *const c_char,
    pub name: *const c_char,
}

#[repr(C)]
pub struct Ops {
    pub size: usize,
    pub release: Option<unsafe extern "C" fn(Pointer)>,
    pub call:
        Option<unsafe extern "C" fn(Pointer, Pointer, *const Value, usize, &mut Value) -> Status>,
    pub len: Option<unsafe extern "C" fn(Pointer, &mut usize) -> Status>,
    pub get: Option<unsafe extern "C" fn(Pointer, &Value, &mut Value) -> Status>,
    pub set: Option<unsafe extern "C" fn(Pointer, &Value, &Value) -> Status>,
    pub insert: Option<unsafe extern "C" fn(Pointer, usize, &Value) -> Status>,
    pub remove: Option<unsafe extern "C" fn(Pointer, &Value) -> Status>,
    pub keys: Option<unsafe extern "C" fn(Pointer, &mut Value) -> Status>,
}

type Name = *const c_char;

unsafe extern "C" {
    pub fn primop_builtin_at(registry: Pointer, index: usize, out: &mut *const Builtin) -> Status;
    pub fn primop_lookup_iter(
        registry: Pointer,
        dialect: Name,
        owner: Name,
        out: &mut *const Builtin,
    ) -> Status;
    pub fn primop_registry_free(registry: Pointer);
    pub fn primop_context_free(context: Pointer);
    pub fn primop_call_named(
        context: Pointer,
        builtin: *const Builtin,
        args: *const Value,
        count: usize,
        names: *const Name,
        name_count: usize,
        out: &mut Value,
    ) -> Status;
    pub fn primop_invoke(
        context: Pointer,
        function: &Value,
        args: *const Value,
        count: usize,
        out: &mut Value,
    ) -> Status;
    pub fn primop_next(context: Pointer, iterator: &Value, out: &mut Value) -> Status;
    pub fn primop_construct(
        registry: Pointer,
        dialect: Name,
        owner: Name,
        args: *const Value,
        count: usize,
        out: &mut Value,
    ) -> Status;
    pub fn primop_wrap(kind: u32, data: Pointer, ops: &Ops, out: &mut Value) -> Status;
    pub safe fn primop_collection_new(kind: u32, out: &mut Value) -> Status;
    pub safe fn primop_len(collection: &Value, out: &mut usize) -> Status;
    pub safe fn primop_get(collection: &Value, key: &Value, out: &mut Value) -> Status;
    pub safe fn primop_set(collection: &Value, key: &Value, value: &Value) -> Status;
    pub safe fn primop_insert(list: &Value, index: usize, value: &Value) -> Status;
    pub safe fn primop_remove(collection: &Value, key: &Value) -> Status;
    pub safe fn primop_type_name(value: &Value, out: &mut Value) -> Status;
    pub safe fn primop_display(value: &Value, out: &mut Value) -> Status;
    safe fn primop_value_copy(value: &Value, out: &mut Value) -> Status;
    safe fn primop_value_free(value: &mut Value);
    fn primop_error_new(message: Name, code: Name) -> Status;
    fn primop_error_free(error: *const *const c_char);
}

impl Value {
    pub fn scalar(kind: u32, bits: u64) -> Self {
        Self { kind, data: Data { bits }, owner: null_mut() }
    }

    pub fn nil() -> Self {
        Self::scalar(NIL, 0)
    }

    pub fn index(index: usize) -> Self {
        Self::scalar(INT, index as u64)
    }

    pub fn text(kind: u32, bytes: &[u8]) -> Self {
        let text = [bytes.as_ptr().expose_provenance(), bytes.len()];
        Self { kind, data: Data { text }, owner: null_mut() }.clone()
    }

    /// What a function of the API writes to its `out`.
    pub fn from_out(write: impl FnOnce(&mut Self) -> Status) -> Outcome {
        let mut out = Self::nil();
        write(&mut out).check().map(|()| out)
    }

    pub fn as_index(&self) -> usize {
        // SAFETY: every way to make a value sets these bytes.
        unsafe { self.data.bits as usize }
    }

    pub fn to_text(&self) -> String {
        assert_eq!(self.kind, STR);
        // SAFETY: a string has its text set, which lives as long as its owner.
        let bytes =
            unsafe { slice::from_raw_parts(self.data.text[0] as *const u8, self.data.text[1]) };
        String::from_utf8_lossy(bytes).into()
    }
}

impl Clone for Value {
    fn clone(&self) -> Self {
        Self::from_out(|out| primop_value_copy(self, out)).unwrap_or_else(|it| panic!("{it}"))
    }
}

impl Drop for Value {
    fn drop(&mut self) {
        primop_value_free(self);
    }
}

impl Status {
    pub const OK: Self = Self(std::ptr::null());

    pub fn failure(message: &str) -> Self {
        let message = CString::new(message).unwrap();
        // SAFETY: the message is a C string, and the code may be NULL.
        unsafe { primop_error_new(message.as_ptr(), std::ptr::null()) }
    }

    pub fn of(outcome: Outcome<()>) -> Self {
        outcome.err().unwrap_or(Self::OK)
    }

    pub fn check(self) -> Outcome<()> {
        if self.0.is_null() { Ok(()) } else { Err(self) }
    }
}

impl std::fmt::Display for Status {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        // SAFETY: an error starts with its message, which lives as long as it does.
        let message = unsafe { self.0.as_ref().map(|message| CStr::from_ptr(*message)) };
        message.unwrap_or_default().to_string_lossy().fmt(f)
    }
}

impl Drop for Status {
    fn drop(&mut self) {
        // SAFETY: it is NULL or an error that only this owns.
        unsafe { primop_error_free(self.0) }
    }
}
