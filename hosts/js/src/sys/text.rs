//! A JavaScript string as UTF-8. An ASCII string is borrowed, not copied.

use super::value::{Js, Raised};
use rquickjs::qjs;
use std::cell::Cell;
use std::ptr::NonNull;
use std::{mem, slice, str};

/// A value that is no object. Its text is read on first use, since results are never read at all.
pub(crate) struct Text<'a> {
    value: Js<'a>,
    utf8: Cell<Option<NonNull<str>>>,
}

impl<'a> Text<'a> {
    #[inline]
    pub(crate) fn new(value: Js<'a>) -> Self {
        Self { value, utf8: Cell::new(None) }
    }

    #[inline]
    pub(crate) fn js(&self) -> &Js<'a> {
        &self.value
    }

    #[inline]
    pub(crate) fn into_js(mut self) -> Js<'a> {
        let undefined = self.value.realm().undefined();
        mem::replace(&mut self.value, undefined)
    }

    /// The error is a name for what it is instead of text.
    #[inline]
    pub(crate) fn as_str(&self) -> Result<&str, &'static str> {
        let text = match self.utf8.get() {
            Some(text) => text,
            None => self.read()?,
        };
        // SAFETY: QuickJS keeps these bytes unchanged until `drop` frees them.
        Ok(unsafe { text.as_ref() })
    }

    #[inline]
    fn read(&self) -> Result<NonNull<str>, &'static str> {
        let (ctx, mut len) = (self.value.ctx(), 0);
        // SAFETY: unless it fails, QuickJS gives `len` bytes that we must free. They are checked
        // before they count as text.
        let text = unsafe {
            let start = qjs::JS_ToCStringLen(ctx, &mut len, self.value.raw());
            if start.is_null() {
                self.value.realm().catch(Raised);
                return Err("string too large for the memory left");
            }
            let bytes = slice::from_raw_parts(start.cast::<u8>(), len);
            if !bytes.is_ascii() && str::from_utf8(bytes).is_err() {
                qjs::JS_FreeCString(ctx, start);
                return Err("string with a lone surrogate");
            }
            NonNull::from(str::from_utf8_unchecked(bytes))
        };
        self.utf8.set(Some(text));
        Ok(text)
    }
}

impl Clone for Text<'_> {
    #[inline]
    fn clone(&self) -> Self {
        Self::new(self.value.clone())
    }
}

impl Drop for Text<'_> {
    #[inline]
    fn drop(&mut self) {
        if let Some(text) = self.utf8.get() {
            // SAFETY: `read` got the pointer from this runtime, and it holds a reference of its own.
            unsafe { qjs::JS_FreeCString(self.value.ctx(), text.as_ptr().cast()) }
        }
    }
}
