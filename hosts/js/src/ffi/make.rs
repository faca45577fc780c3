//! New values.

use super::value::{Attempt, Js, Raised, Realm};
use rquickjs::qjs;
use std::ffi::c_int;
use std::mem::MaybeUninit;

#[derive(Clone, Copy)]
pub(crate) enum ErrorClass {
    Plain,
    Type,
    Range,
}

/// The items of an array to be, which are freed if it never is.
struct Items<'a, 'b> {
    realm: Realm<'a>,
    buffer: &'b mut [MaybeUninit<qjs::JSValue>],
    len: usize,
}

impl Drop for Items<'_, '_> {
    #[inline]
    fn drop(&mut self) {
        for item in &self.buffer[..self.len] {
            // SAFETY: this many are set, each to a reference of its own.
            drop(unsafe { self.realm.own(item.assume_init()) });
        }
    }
}

// Each of these QuickJS functions copies or borrows what it is given, and returns a new reference.
impl<'a> Realm<'a> {
    #[inline]
    pub(crate) fn string(self, text: &str) -> Attempt<Js<'a>> {
        // SAFETY: see above.
        unsafe { self.own(qjs::JS_NewStringLen(self.raw(), text.as_ptr().cast(), text.len() as _)) }
    }

    #[inline]
    pub(crate) fn bytes(self, data: &[u8]) -> Attempt<Js<'a>> {
        // SAFETY: see above.
        unsafe { self.own(qjs::JS_NewUint8ArrayCopy(self.raw(), data.as_ptr(), data.len() as _)) }
    }

    pub(crate) fn big_int(self, value: i64) -> Attempt<Js<'a>> {
        // SAFETY: see above.
        unsafe { self.own(qjs::JS_NewBigInt64(self.raw(), value)) }
    }

    #[inline]
    pub(crate) fn object(self) -> Attempt<Js<'a>> {
        // SAFETY: see above.
        unsafe { self.own(qjs::JS_NewObject(self.raw())) }
    }

    pub(crate) fn object_from(self, prototype: &Js<'a>) -> Attempt<Js<'a>> {
        // SAFETY: see above.
        unsafe { self.own(qjs::JS_NewObjectProto(self.raw(), prototype.raw())) }
    }

    pub(crate) fn globals(self) -> Attempt<Js<'a>> {
        // SAFETY: see above.
        unsafe { self.own(qjs::JS_GetGlobalObject(self.raw())) }
    }

    /// `Function.prototype`, which is a native function that does nothing.
    pub(crate) fn function_prototype(self) -> Attempt<Js<'a>> {
        // SAFETY: see above.
        unsafe { self.own(qjs::JS_GetFunctionProto(self.raw())) }
    }

    /// An error with the script's stack trace and an empty message, since QuickJS would cut a long
    /// one short.
    pub(crate) fn error(self, class: ErrorClass) -> Attempt<Js<'a>> {
        let new = match class {
            ErrorClass::Plain => qjs::JS_NewPlainError,
            ErrorClass::Type => qjs::JS_NewTypeError,
            ErrorClass::Range => qjs::JS_NewRangeError,
        };
        // SAFETY: see above. The format asks for no arguments.
        unsafe { self.own(new(self.raw(), c"".as_ptr())) }
    }

    pub(crate) fn out_of_memory(self) -> Raised {
        // SAFETY: the context is live.
        unsafe { qjs::JS_ThrowOutOfMemory(self.raw()) };
        Raised
    }

    /// Makes an array without running any setter that a script has put on `Array.prototype`.
    #[inline]
    pub(crate) fn array(
        self,
        items: impl ExactSizeIterator<Item = Attempt<Js<'a>>>,
    ) -> Attempt<Js<'a>> {
        if c_int::try_from(items.len()).is_err() {
            return Err(self.out_of_memory());
        }
        let (mut short, mut long) = ([MaybeUninit::uninit(); 64], Vec::new());
        let buffer = short.get_mut(..items.len()).unwrap_or_else(|| {
            long.reserve_exact(items.len());
            &mut long.spare_capacity_mut()[..items.len()]
        });
        let mut made = Items { realm: self, buffer, len: 0 };
        for (place, item) in made.buffer.iter_mut().zip(items) {
            place.write(item?.into_raw());
            made.len += 1;
        }
        let (count, start) = (std::mem::take(&mut made.len) as c_int, made.buffer.as_ptr().cast());
        // SAFETY: this many are set, and it takes their references even if it fails.
        unsafe { self.own(qjs::JS_NewArrayFrom(self.raw(), count, start)) }
    }
}
