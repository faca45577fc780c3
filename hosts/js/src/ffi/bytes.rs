//! A copy of a buffer. It is on QuickJS's heap, so that the runtime's memory limit counts it: a
//! script can pass one large buffer many thousands of times.

use rquickjs::{Ctx, Value, qjs};
use std::marker::PhantomData;
use std::{ptr, slice};

pub(crate) struct Bytes<'js> {
    runtime: *mut qjs::JSRuntime,
    start: *mut u8,
    len: usize,
    /// The runtime lives, and is locked, for as long as `'js`.
    lock: PhantomData<Ctx<'js>>,
}

impl<'js> Bytes<'js> {
    /// Copies a `Uint8Array` or an `ArrayBuffer`. The error is a name for what it is instead.
    pub(crate) fn of(buffer: &Value<'js>) -> Result<Self, &'static str> {
        let (ctx, value, mut len) = (buffer.ctx().as_raw().as_ptr(), buffer.as_raw(), 0);
        // SAFETY: both readers check the value's class. Allocating neither collects nor runs a
        // script, so the source is still whole when it is copied.
        unsafe {
            let source = match qjs::JS_IsArrayBuffer(value) {
                true => qjs::JS_GetArrayBuffer(ctx, &mut len, value),
                false => qjs::JS_GetUint8Array(ctx, &mut len, value),
            };
            if source.is_null() && buffer.ctx().has_exception() {
                drop(buffer.ctx().catch());
                return Err("detached buffer");
            }
            let runtime = qjs::JS_GetRuntime(ctx);
            let start = qjs::js_malloc_rt(runtime, len.max(1)).cast::<u8>();
            if start.is_null() {
                return Err("buffer too large for the memory left");
            }
            let len = if source.is_null() { 0 } else { len as usize };
            ptr::copy_nonoverlapping(source, start, len);
            Ok(Self { runtime, start, len, lock: PhantomData })
        }
    }

    pub(crate) fn as_slice(&self) -> &[u8] {
        // SAFETY: `of` has filled these bytes, and nothing else knows of them.
        unsafe { slice::from_raw_parts(self.start, self.len) }
    }
}

impl Drop for Bytes<'_> {
    fn drop(&mut self) {
        // SAFETY: the pointer came from this runtime, and is freed once.
        unsafe { qjs::js_free_rt(self.runtime, self.start.cast()) }
    }
}
