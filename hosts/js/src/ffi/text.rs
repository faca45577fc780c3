//! A JavaScript string as UTF-8. An ASCII string is borrowed, not copied.

use rquickjs::{Ctx, Value, qjs};
use std::marker::PhantomData;
use std::{slice, str};

/// Like rquickjs's `CString`, but it counts no references to the context, and checks
/// short ASCII text faster.
pub(crate) struct Text<'js> {
    runtime: *mut qjs::JSRuntime,
    start: *const u8,
    len: usize,
    /// The runtime lives, and is locked, for as long as `'js`.
    lock: PhantomData<Ctx<'js>>,
}

impl<'js> Text<'js> {
    /// Reads a string. The error is a name for what it is instead of text.
    #[inline]
    pub(crate) fn of(string: &Value<'js>) -> Result<Self, &'static str> {
        let (ctx, mut len) = (string.ctx().as_raw().as_ptr(), 0);
        // SAFETY: the context and the value are live.
        let (runtime, start) = unsafe {
            (qjs::JS_GetRuntime(ctx), qjs::JS_ToCStringLen(ctx, &mut len, string.as_raw()))
        };
        if start.is_null() {
            drop(string.ctx().catch());
            return Err("string too large for the memory left");
        }
        let text = Self { runtime, start: start.cast(), len, lock: PhantomData };
        let is_utf8 = text.bytes().is_ascii() || str::from_utf8(text.bytes()).is_ok();
        if is_utf8 { Ok(text) } else { Err("string with a lone surrogate") }
    }

    #[inline]
    fn bytes(&self) -> &[u8] {
        // SAFETY: QuickJS keeps these bytes unchanged until `drop` frees them.
        unsafe { slice::from_raw_parts(self.start, self.len) }
    }

    #[inline]
    pub(crate) fn as_str(&self) -> &str {
        // SAFETY: `of` has checked them.
        unsafe { str::from_utf8_unchecked(self.bytes()) }
    }
}

impl Drop for Text<'_> {
    #[inline]
    fn drop(&mut self) {
        // SAFETY: the pointer came from this runtime, and is freed once.
        unsafe { qjs::JS_FreeCStringRT(self.runtime, self.start.cast()) }
    }
}
