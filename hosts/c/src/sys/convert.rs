//! The way between C's values and checked ones.

use super::error::dispose;
use super::pointer::{array, deref};
use super::value::{PRIMOP_BOOL, PRIMOP_BYTES, PRIMOP_DECIMAL, PRIMOP_FLOAT, PRIMOP_INT};
use super::value::{PRIMOP_LIST, PRIMOP_NIL, PRIMOP_NONE, PRIMOP_STR};
use super::value::{kind_code, primop_owner, primop_text, primop_value};
use crate::state::Origin;
use crate::value::Val;
use primop::embed::Args;
use primop::{Error, ErrorKind, Peek, Result, Value};
use std::str;

impl primop_value {
    /// Makes a value that C must free.
    #[inline]
    pub(super) fn new(value: &Val<'_>, origin: &Origin) -> Self {
        let peek = value.peek();
        let mut made = Self::bare(kind_code(Some(peek.kind())));
        match peek {
            Peek::Nil => {}
            Peek::Bool(value) => made.data.integer = value.into(),
            Peek::Int(value) => made.data.integer = value,
            Peek::Float(value) => made.data.real = value,
            Peek::Str(text) => made.own_text(text.as_bytes()),
            Peek::Bytes(bytes) => made.own_text(bytes),
            _ => {
                let (value, origin) = (value.stored(), origin.clone());
                let owner = primop_owner { value, _text: Vec::new(), origin };
                made.owner = Box::into_raw(Box::new(owner));
            }
        }
        made
    }

    pub(super) fn new_or_none(value: Option<Val<'_>>, origin: &Origin) -> Self {
        value.map_or(Self::bare(PRIMOP_NONE), |value| Self::new(&value, origin))
    }

    fn own_text(&mut self, bytes: &[u8]) {
        let (text, origin) = ([bytes, &[0]].concat(), Origin::default());
        self.data.text = primop_text { start: text.as_ptr().cast(), size: bytes.len() };
        self.owner =
            Box::into_raw(Box::new(primop_owner { value: Value::Nil, _text: text, origin }));
    }

    /// Checks a value from C. Its text is borrowed.
    ///
    /// # Safety
    ///
    /// The field that its kind names must be set. Any text must live unchanged for `'a`, and any
    /// owner must be from `new` and not yet freed.
    #[inline]
    pub(super) unsafe fn read<'a>(&self) -> Result<Val<'a>> {
        // SAFETY: each arm reads only the field of its kind. Text is borrowed for `'a`, and the
        // owner only while its value is cloned.
        unsafe {
            let bytes = || array(self.data.text.start.cast(), self.data.text.size, "text.start");
            Ok(match self.kind {
                PRIMOP_NIL => Val::Plain(Value::Nil),
                PRIMOP_BOOL => Val::Plain((self.data.integer != 0).into()),
                PRIMOP_INT => Val::Plain(self.data.integer.into()),
                PRIMOP_FLOAT => Val::Plain(self.data.real.into()),
                PRIMOP_STR => Val::Str(str::from_utf8(bytes()?).map_err(not_text)?),
                PRIMOP_BYTES => Val::Bytes(bytes()?),
                PRIMOP_LIST..=PRIMOP_DECIMAL => {
                    let value = Val::new(deref(self.owner, "owner")?.value.clone());
                    if kind_code(Some(value.peek().kind())) != self.kind {
                        let verdict = "is not the kind that this value was made with";
                        return Err(bad_kind(self.kind, verdict));
                    }
                    value
                }
                other => return Err(bad_kind(other, "is not a kind of value")),
            })
        }
    }

    /// # Safety
    ///
    /// `value` must be null, or point to one that is fit for [`read`](Self::read).
    pub(super) unsafe fn read_at<'a>(value: *const Self, name: &str) -> Result<Val<'a>> {
        // SAFETY: the struct itself is borrowed only while it is read.
        unsafe { deref(value, name)?.read() }
    }

    /// Also gives the context that the value came from.
    ///
    /// # Safety
    ///
    /// `value` must be null, or point to one that is fit for [`read`](Self::read).
    pub(super) unsafe fn read_with_origin<'a>(
        value: *const Self,
        name: &str,
    ) -> Result<(Val<'a>, Origin)> {
        // SAFETY: the owner is looked at only for the kinds that `read` has just found one for.
        unsafe {
            let value = deref(value, name)?;
            let (read, is_owned) = (value.read()?, value.kind >= PRIMOP_LIST);
            Ok((read, if is_owned { (*value.owner).origin.clone() } else { Origin::default() }))
        }
    }

    /// Checks the arguments of a call.
    ///
    /// # Safety
    ///
    /// `args` must be null, or point to `count` values that are fit for [`read`](Self::read).
    #[inline]
    pub(super) unsafe fn read_all<'a>(args: *const Self, count: usize) -> Result<Args<Val<'a>>> {
        let mut all = Args::new();
        // SAFETY: the array itself is borrowed only for this loop, which runs no callback.
        for (index, arg) in unsafe { array(args, count, "args") }?.iter().enumerate() {
            // SAFETY: it is one of those `count` values.
            all.push(unsafe { arg.read() }.map_err(|error| error.at(index + 1))?);
        }
        Ok(all)
    }

    /// # Safety
    ///
    /// Any owner must be from `new`, and must not be used again.
    pub(super) unsafe fn free(self) {
        // SAFETY: `new` got it from `Box::into_raw`, and this is its last use.
        dispose((!self.owner.is_null()).then(|| unsafe { Box::from_raw(self.owner) }));
    }
}

#[cold]
fn bad_kind(kind: u32, verdict: &str) -> Error {
    Error::new(ErrorKind::Type, format_args!("{kind} {verdict}"))
}

#[cold]
fn not_text(error: str::Utf8Error) -> Error {
    let at = error.valid_up_to();
    Error::value(format_args!("a PRIMOP_STR is not UTF-8 at byte {at}; pass it as PRIMOP_BYTES"))
}

/// A value that Rust frees: an argument of a callback, or what that has written to `out`.
#[repr(transparent)]
pub(super) struct Owned(pub(super) primop_value);

impl Owned {
    pub(super) fn new(value: &Val<'_>, origin: &Origin) -> Self {
        Self(primop_value::new(value, origin))
    }
}

impl Drop for Owned {
    fn drop(&mut self) {
        // SAFETY: a callback only borrows its arguments and gives up its result, so this is the one
        // reference to the owner.
        unsafe { self.0.free() }
    }
}
