use super::error::{dispose, primop_error};
use super::host::Word;
use super::pointer::{answer, array, deref};
use primop::{Error, ErrorKind, Host, Kind, Peek, Result, Value};
use std::ffi::c_char;
use std::{mem, ptr};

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
    value: Value,
    text: Vec<u8>,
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

impl Default for primop_value {
    fn default() -> Self {
        Self::bare(PRIMOP_NIL)
    }
}

impl primop_value {
    pub(super) fn bare(kind: u32) -> Self {
        let text = primop_text { start: ptr::null(), size: 0 };
        Self { kind, data: primop_data { text }, owner: ptr::null_mut() }
    }

    /// Makes a value that C must free.
    #[inline]
    pub(super) fn new(word: &Word<'_>) -> Self {
        let peek = word.peek();
        let mut made = Self::bare(kind_code(Some(peek.kind())));
        match peek {
            Peek::Nil => {}
            Peek::Bool(value) => made.data.integer = value.into(),
            Peek::Int(value) => made.data.integer = value,
            Peek::Float(value) => made.data.real = value,
            Peek::Str(text) => made.own_text(text.as_bytes()),
            Peek::Bytes(bytes) => made.own_text(bytes),
            _ => {
                let owner = primop_owner { value: word.stored(), text: Vec::new() };
                made.owner = Box::into_raw(Box::new(owner));
            }
        }
        made
    }

    fn own_text(&mut self, bytes: &[u8]) {
        let owner = primop_owner { value: Value::Nil, text: [bytes, &[0]].concat() };
        let owner = Box::leak(Box::new(owner));
        self.data.text = primop_text { start: owner.text.as_ptr().cast(), size: bytes.len() };
        self.owner = owner;
    }

    /// Checks a value from C. Its text is borrowed.
    #[inline]
    pub(super) unsafe fn read<'a>(&self) -> Result<Word<'a>> {
        // SAFETY: the kind says which field is set, and only `new` makes an owner.
        unsafe {
            let bytes = || array(self.data.text.start.cast(), self.data.text.size, "text.start");
            Ok(match self.kind {
                PRIMOP_NIL => Word::Plain(Value::Nil),
                PRIMOP_BOOL => Word::Plain((self.data.integer != 0).into()),
                PRIMOP_INT => Word::Plain(self.data.integer.into()),
                PRIMOP_FLOAT => Word::Plain(self.data.real.into()),
                PRIMOP_STR => Word::Str(str::from_utf8(bytes()?).map_err(not_text)?),
                PRIMOP_BYTES => Word::Bytes(bytes()?),
                PRIMOP_LIST..=PRIMOP_DECIMAL => {
                    let word = Word::new(deref(self.owner, "owner")?.value.clone());
                    if kind_code(Some(word.peek().kind())) != self.kind {
                        return Err(bad_kind(
                            self.kind,
                            "is not the kind that this value was made with",
                        ));
                    }
                    word
                }
                other => return Err(bad_kind(other, "is not a kind of value")),
            })
        }
    }

    /// Like `read`, through a pointer.
    pub(super) unsafe fn read_at<'a>(value: *const Self, name: &str) -> Result<Word<'a>> {
        // SAFETY: it is NULL or a value.
        unsafe { deref(value, name)?.read() }
    }
}

#[cold]
fn bad_kind(kind: u32, verdict: &str) -> Error {
    Error::new(ErrorKind::Type, format_args!("{kind} {verdict}"))
}

#[cold]
fn not_text(error: std::str::Utf8Error) -> Error {
    let at = error.valid_up_to();
    Error::value(format_args!("a PRIMOP_STR is not UTF-8 at byte {at}; pass it as PRIMOP_BYTES"))
}

/// A value that Rust frees.
#[repr(transparent)]
pub(super) struct Owned(pub(super) primop_value);

impl Drop for Owned {
    fn drop(&mut self) {
        // SAFETY: nobody else frees it.
        unsafe { primop_value_free(&mut self.0) }
    }
}

/// Makes another reference to a list, map, function or object, or a copy of anything else.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn primop_value_copy(
    value: *const primop_value,
    out: *mut primop_value,
) -> *mut primop_error {
    // SAFETY: each pointer is NULL or as the header says.
    unsafe { answer(out, || Ok(primop_value::new(&primop_value::read_at(value, "value")?))) }
}

/// Frees a value's owner, if it has one, and makes it nil. It does nothing for NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn primop_value_free(value: *mut primop_value) {
    // SAFETY: it is NULL or a value, and only `primop_value::new` makes an owner.
    unsafe {
        let owner = value.as_mut().map_or(ptr::null_mut(), |value| mem::take(value).owner);
        dispose((!owner.is_null()).then(|| Box::from_raw(owner)));
    }
}
