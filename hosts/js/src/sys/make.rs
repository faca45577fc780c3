//! New values.

use super::value::{Attempt, Js, Raised, Realm};
use rquickjs::qjs;
use smallvec::SmallVec;
use std::ffi::c_int;

#[derive(Clone, Copy)]
pub(crate) enum ErrorClass {
    Plain,
    Type,
    Range,
}

/// The items of an array to be, which are freed if it never is.
struct Items<'a>(SmallVec<[qjs::JSValue; 32]>, Realm<'a>);

impl Drop for Items<'_> {
    #[inline]
    fn drop(&mut self) {
        // SAFETY: each is a reference that `into_raw` gave up.
        self.0.iter().for_each(|&item| drop(unsafe { self.1.own(item) }));
    }
}

impl<'a> Realm<'a> {
    #[inline]
    pub(crate) fn string(self, text: &str) -> Attempt<Js<'a>> {
        // SAFETY: it copies `len` bytes, and returns a new reference.
        unsafe { self.own(qjs::JS_NewStringLen(self.raw(), text.as_ptr().cast(), text.len() as _)) }
    }

    #[inline]
    pub(crate) fn bytes(self, data: &[u8]) -> Attempt<Js<'a>> {
        // SAFETY: it copies `len` bytes, and returns a new reference.
        unsafe { self.own(qjs::JS_NewUint8ArrayCopy(self.raw(), data.as_ptr(), data.len() as _)) }
    }

    pub(crate) fn big_int(self, value: i64) -> Attempt<Js<'a>> {
        // SAFETY: it returns a new reference.
        unsafe { self.own(qjs::JS_NewBigInt64(self.raw(), value)) }
    }

    #[inline]
    pub(crate) fn object(self) -> Attempt<Js<'a>> {
        // SAFETY: it returns a new reference.
        unsafe { self.own(qjs::JS_NewObject(self.raw())) }
    }

    pub(crate) fn object_from(self, prototype: &Js<'a>) -> Attempt<Js<'a>> {
        // SAFETY: it borrows the prototype, and returns a new reference.
        unsafe { self.own(qjs::JS_NewObjectProto(self.raw(), prototype.raw())) }
    }

    pub(crate) fn globals(self) -> Attempt<Js<'a>> {
        // SAFETY: it returns a new reference.
        unsafe { self.own(qjs::JS_GetGlobalObject(self.raw())) }
    }

    /// `Function.prototype`, which is a native function that does nothing.
    pub(crate) fn function_prototype(self) -> Attempt<Js<'a>> {
        // SAFETY: it returns a new reference.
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
        // SAFETY: the format asks for no arguments, and the result is a new reference.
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
        let mut made = Items(SmallVec::new(), self);
        made.0.try_reserve_exact(items.len()).map_err(|_| self.out_of_memory())?;
        let mut outcome = Ok(());
        made.0.extend(
            items.map_while(|item| item.map_err(|it| outcome = Err(it)).ok()).map(Js::into_raw),
        );
        outcome?;
        let count = c_int::try_from(made.0.len()).map_err(|_| self.out_of_memory())?;
        // SAFETY: it takes the references even if it fails, so they are cleared without a drop.
        let array = unsafe { self.own(qjs::JS_NewArrayFrom(self.raw(), count, made.0.as_ptr())) };
        made.0.clear();
        array
    }
}
