//! A JavaScript string as UTF-8. An ASCII string is borrowed, not copied.

use super::value::{Js, Raised};
use rquickjs::qjs;
use std::cell::Cell;
use std::ptr::NonNull;
use std::{slice, str};

/// A value that is no object. Its text is read on first use, since results are never read at all.
pub(crate) struct Text<'a> {
    value: Js<'a>,
    utf8: Cell<Option<NonNull<str>>>,
}

impl<'a> Text<'a> {
    #[inline(always)]
    pub(crate) fn new(value: Js<'a>) -> Self {
        Self { value, utf8: Cell::new(None) }
    }

    #[inline(always)]
    pub(crate) fn js(&self) -> &Js<'a> {
        &self.value
    }

    #[inline(always)]
    pub(crate) fn into_js(self) -> Js<'a> {
        let this = std::mem::ManuallyDrop::new(self);
        this.release();
        // SAFETY: `this` is never used or dropped again.
        unsafe { std::ptr::read(&this.value) }
    }

    /// The error is a name for what it is instead of text.
    #[inline]
    pub(crate) fn as_str(&self) -> Result<&str, &'static str> {
        if let Some(text) = self.utf8.get() {
            // SAFETY: QuickJS keeps these bytes unchanged until `release` frees them.
            return Ok(unsafe { text.as_ref() });
        }
        let mut len = 0;
        // SAFETY: the value is live.
        let start = unsafe { qjs::JS_ToCStringLen(self.value.ctx(), &mut len, self.value.raw()) };
        if start.is_null() {
            self.value.realm().catch(Raised);
            return Err("string too large for the memory left");
        }
        // SAFETY: as above. They are checked before they count as text, and otherwise freed.
        unsafe {
            let bytes = slice::from_raw_parts(start.cast::<u8>(), len);
            if !bytes.is_ascii() && str::from_utf8(bytes).is_err() {
                qjs::JS_FreeCString(self.value.ctx(), start);
                return Err("string with a lone surrogate");
            }
            let text = str::from_utf8_unchecked(bytes);
            self.utf8.set(Some(text.into()));
            Ok(text)
        }
    }

    #[inline(always)]
    fn release(&self) {
        if let Some(text) = self.utf8.get() {
            // SAFETY: the pointer came from this runtime. Both callers own `self`, and end it.
            unsafe { qjs::JS_FreeCString(self.value.ctx(), text.as_ptr().cast()) }
        }
    }
}

impl Clone for Text<'_> {
    #[inline]
    fn clone(&self) -> Self {
        Self::new(self.value.clone())
    }
}

impl Drop for Text<'_> {
    #[inline(always)]
    fn drop(&mut self) {
        self.release();
    }
}
