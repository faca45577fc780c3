//! The contents of a `Uint8Array` or an `ArrayBuffer`.

use super::value::{Js, Raised};
use rquickjs::qjs;
use std::cell::Cell;
use std::ptr::{self, NonNull};

/// The bytes are copied on first use, since a callback could change or detach the buffer under a
/// borrow. The copy is on QuickJS's heap, so that the runtime's memory limit counts it: a script
/// can pass one large buffer many thousands of times.
pub(crate) struct Bytes<'a> {
    value: Js<'a>,
    copy: Cell<Option<NonNull<[u8]>>>,
}

impl<'a> Bytes<'a> {
    #[inline]
    pub(crate) fn new(value: Js<'a>) -> Self {
        Self { value, copy: Cell::new(None) }
    }

    #[inline]
    pub(crate) fn js(&self) -> &Js<'a> {
        &self.value
    }

    /// Whether it has items, which an `ArrayBuffer` has not.
    pub(crate) fn is_array(&self) -> bool {
        // SAFETY: it checks the tag, and then reads the class of a live object.
        !unsafe { qjs::JS_IsArrayBuffer(self.value.raw()) }
    }

    /// The error is a name for what it is instead of bytes.
    pub(crate) fn as_slice(&self) -> Result<&[u8], &'static str> {
        let copy = self.copy.get().map_or_else(|| self.read(), Ok)?;
        self.copy.set(Some(copy));
        // SAFETY: `read` has filled these bytes, and nothing else knows of them.
        Ok(unsafe { copy.as_ref() })
    }

    fn read(&self) -> Result<NonNull<[u8]>, &'static str> {
        let (realm, raw, mut len) = (self.value.realm(), self.value.raw(), 0);
        // SAFETY: both readers check the value's class. Allocating neither collects nor runs a
        // script, so the source is still whole when it is copied.
        unsafe {
            let source = match self.is_array() {
                true => qjs::JS_GetUint8Array(realm.raw(), &mut len, raw),
                false => qjs::JS_GetArrayBuffer(realm.raw(), &mut len, raw),
            };
            if source.is_null() && qjs::JS_HasException(realm.raw()) {
                realm.catch(Raised);
                return Err("detached buffer");
            }
            let start = NonNull::new(qjs::js_malloc_rt(realm.runtime(), len.max(1)).cast::<u8>());
            let start = start.ok_or("buffer too large for the memory left")?;
            let len = if source.is_null() { 0 } else { len as usize };
            ptr::copy_nonoverlapping(source, start.as_ptr(), len);
            Ok(NonNull::slice_from_raw_parts(start, len))
        }
    }
}

impl Clone for Bytes<'_> {
    fn clone(&self) -> Self {
        Self::new(self.value.clone())
    }
}

impl Drop for Bytes<'_> {
    #[inline]
    fn drop(&mut self) {
        if let Some(copy) = self.copy.get() {
            // SAFETY: the pointer came from this runtime, and is freed once.
            unsafe { qjs::js_free(self.value.ctx(), copy.as_ptr().cast()) }
        }
    }
}
