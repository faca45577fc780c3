//! A checked value from C, and the way there and back.

use super::error::{dispose, primop_error};
use super::foreign::{Foreign, Wrapped};
use super::pointer::{Blank, answer, array, deref};
use super::value::{PRIMOP_BOOL, PRIMOP_BYTES, PRIMOP_DECIMAL, PRIMOP_FLOAT, PRIMOP_INT};
use super::value::{PRIMOP_LIST, PRIMOP_NIL, PRIMOP_STR};
use super::value::{kind_code, primop_owner, primop_text, primop_value};
use primop::{Error, ErrorKind, Host, Object, Peek, Result, Shared, Value};
use std::{mem, ptr, str};

#[derive(Clone)]
pub(super) enum Word<'a> {
    Str(&'a str),
    Bytes(&'a [u8]),
    /// Never a `Wrapped`, though a list or map may hold some.
    Plain(Value),
    /// With its `Wrapped`.
    Foreign(Shared<Foreign>, Object),
}

impl Default for Word<'_> {
    #[inline]
    fn default() -> Self {
        Self::Plain(Value::Nil)
    }
}

impl Word<'_> {
    pub(super) fn new(stored: Value) -> Self {
        let foreign = |object: &Object| Some(object.borrow::<Wrapped>().ok()?.0.clone());
        match stored {
            Value::Object(object) if object.is::<Wrapped>() => match foreign(&object) {
                Some(foreign) => Self::Foreign(foreign, object),
                None => Self::Plain(object.into()),
            },
            other => Self::Plain(other),
        }
    }

    /// The form in which primop's own lists and maps hold it. `new` is the way back.
    pub(super) fn stored(&self) -> Value {
        match self {
            Self::Str(text) => (*text).into(),
            Self::Bytes(bytes) => (*bytes).into(),
            Self::Plain(value) => value.clone(),
            Self::Foreign(_, object) => object.clone().into(),
        }
    }

    #[inline]
    pub(super) fn peek(&self) -> Peek<'_> {
        match self {
            Self::Str(text) => Peek::Str(text),
            Self::Bytes(bytes) => Peek::Bytes(bytes),
            Self::Plain(value) => value.peek(),
            Self::Foreign(foreign, _) => foreign.peek(),
        }
    }

    pub(super) fn index(index: usize) -> Result<Self> {
        Value::try_new(index).map(Self::Plain)
    }
}

pub(super) fn wrong_kind(name: &str, wanted: &str, found: &Word<'_>) -> Error {
    let found = found.peek().kind().name();
    Error::new(ErrorKind::Type, format_args!("`{name}` must be {wanted}, not {found}"))
}

impl primop_value {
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
        let owner = value
            .as_mut()
            .map_or(ptr::null_mut(), |value| mem::replace(value, Blank::blank()).owner);
        dispose((!owner.is_null()).then(|| Box::from_raw(owner)));
    }
}
