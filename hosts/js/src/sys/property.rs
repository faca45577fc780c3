//! Operations on objects. Any of them may run a getter, a setter or the trap of a proxy.
//!
//! Each of these QuickJS functions checks the types of its operands, and only borrows the object.

use super::key::Key;
use super::make::ErrorClass;
use super::value::{Arg, Attempt, Js, Raised, Realm, answer};
use rquickjs::atom::PredefinedAtom;
use rquickjs::qjs;
use std::ffi::c_int;
use std::mem::MaybeUninit;
use std::ptr;

/// What scripts may do with a property. They can always redefine or delete it.
#[derive(Clone, Copy)]
#[repr(u32)]
pub(crate) enum Access {
    /// As in an object literal.
    Entry = qjs::JS_PROP_C_W_E,
    /// As in JavaScript's own library: it can be changed, but is not enumerable.
    Library = qjs::JS_PROP_CONFIGURABLE | qjs::JS_PROP_WRITABLE,
    Constant = qjs::JS_PROP_CONFIGURABLE,
}

pub(crate) enum Property<'a> {
    Data { value: Js<'a>, is_writable: bool },
    Accessor { getter: Js<'a>, setter: Js<'a> },
}

impl Realm<'_> {
    #[cold]
    pub(crate) fn raise(self, class: ErrorClass, message: &str) -> Raised {
        self.error_with(class, message).map_or(Raised, |error| self.throw(error))
    }
}

impl<'a> Realm<'a> {
    pub(crate) fn error_with(self, class: ErrorClass, message: &str) -> Attempt<Js<'a>> {
        let error = self.error(class)?;
        error.define(PredefinedAtom::Message.into(), self.string(message)?, Access::Library)?;
        Ok(error)
    }

    /// QuickJS refuses some writes without throwing, such as those to an immutable buffer.
    #[inline]
    fn written(self, status: c_int) -> Attempt<()> {
        if answer(status)? { Ok(()) } else { Err(self.raise(ErrorClass::Type, "it is read-only")) }
    }
}

impl<'a> Js<'a> {
    #[inline]
    pub(crate) fn get(&self, key: Key<'_>) -> Attempt<Js<'a>> {
        // SAFETY: the key is live, and the result is a new reference.
        unsafe { self.realm().own(qjs::JS_GetProperty(self.ctx(), self.raw(), key.0)) }
    }

    pub(crate) fn get_named(&self, name: &str) -> Attempt<Js<'a>> {
        self.get(self.realm().atom(name)?.key())
    }

    #[inline]
    pub(crate) fn set(&self, key: Key<'_>, value: Js<'a>) -> Attempt<()> {
        // SAFETY: the key is live, and it takes the value's reference.
        let status =
            unsafe { qjs::JS_SetProperty(self.ctx(), self.raw(), key.0, value.into_raw()) };
        self.realm().written(status)
    }

    /// Unlike assigning, this runs no setter and treats `__proto__` as any name.
    #[inline]
    pub(crate) fn define(&self, key: Key<'_>, value: Js<'a>, access: Access) -> Attempt<()> {
        let flags = (access as u32 | qjs::JS_PROP_THROW) as c_int;
        // SAFETY: the key is live, and it takes the value's reference.
        self.realm().written(unsafe {
            qjs::JS_DefinePropertyValue(self.ctx(), self.raw(), key.0, value.into_raw(), flags)
        })
    }

    pub(crate) fn define_named(&self, name: &str, value: Js<'a>, access: Access) -> Attempt<()> {
        self.define(self.realm().atom(name)?.key(), value, access)
    }

    /// Defines a property that is not enumerable. Either function may be `undefined`.
    pub(crate) fn define_accessor(
        &self,
        name: &str,
        getter: Js<'a>,
        setter: Js<'a>,
    ) -> Attempt<()> {
        let (atom, flags) =
            (self.realm().atom(name)?, (qjs::JS_PROP_CONFIGURABLE | qjs::JS_PROP_THROW) as c_int);
        let (getter, setter) = (getter.into_raw(), setter.into_raw());
        // SAFETY: the key is live, and it takes the functions' references.
        self.realm().written(unsafe {
            qjs::JS_DefinePropertyGetSet(
                self.ctx(),
                self.raw(),
                atom.key().0,
                getter,
                setter,
                flags,
            )
        })
    }

    pub(crate) fn delete(&self, key: Key<'_>) -> Attempt<()> {
        let flags = qjs::JS_PROP_THROW as c_int;
        // SAFETY: the key is live, and no reference changes hands.
        self.realm()
            .written(unsafe { qjs::JS_DeleteProperty(self.ctx(), self.raw(), key.0, flags) })
    }

    /// Whether the object has or inherits the property.
    pub(crate) fn has(&self, key: Key<'_>) -> Attempt<bool> {
        // SAFETY: the key is live, and no reference changes hands.
        answer(unsafe { qjs::JS_HasProperty(self.ctx(), self.raw(), key.0) })
    }

    #[inline]
    pub(crate) fn has_own(&self, key: Key<'_>) -> Attempt<bool> {
        // SAFETY: the key is live, and a null descriptor asks for none.
        answer(unsafe { qjs::JS_GetOwnProperty(self.ctx(), ptr::null_mut(), self.raw(), key.0) })
    }

    #[inline]
    pub(crate) fn own_property(&self, key: Key<'_>) -> Attempt<Option<Property<'a>>> {
        let (realm, mut found) = (self.realm(), MaybeUninit::uninit());
        // SAFETY: a descriptor that is found is filled, and holds three new references.
        let (flags, value, getter, setter) = unsafe {
            if !answer(qjs::JS_GetOwnProperty(self.ctx(), found.as_mut_ptr(), self.raw(), key.0))? {
                return Ok(None);
            }
            let qjs::JSPropertyDescriptor { flags, value, getter, setter } = found.assume_init();
            (flags as u32, realm.own(value)?, realm.own(getter)?, realm.own(setter)?)
        };
        Ok(Some(match flags & qjs::JS_PROP_GETSET {
            0 => Property::Data { value, is_writable: flags & qjs::JS_PROP_WRITABLE != 0 },
            _ => Property::Accessor { getter, setter },
        }))
    }

    #[inline(always)]
    pub(crate) fn length(&self) -> Attempt<usize> {
        let length = self.get(PredefinedAtom::Length.into())?;
        length.arg().as_int().map_or_else(|| length.to_length(), |len| Ok(len.max(0) as usize))
    }

    #[cold]
    fn to_length(&self) -> Attempt<usize> {
        let mut len = 0.0;
        // SAFETY: it borrows the value, and writes one number.
        answer(unsafe { qjs::JS_ToFloat64(self.ctx(), &mut len, self.raw()) })?;
        Ok(len.clamp(0.0, ((1_u64 << 53) - 1) as f64) as usize)
    }

    // An index is at most a length that JavaScript gave, so it fits an `i64`.
    #[inline(always)]
    pub(crate) fn item(&self, index: usize) -> Attempt<Js<'a>> {
        // SAFETY: the result is a new reference.
        unsafe { self.realm().own(qjs::JS_GetPropertyInt64(self.ctx(), self.raw(), index as i64)) }
    }

    #[inline]
    pub(crate) fn set_item(&self, index: usize, item: Js<'a>) -> Attempt<()> {
        // SAFETY: it takes the item's reference.
        self.realm().written(unsafe {
            qjs::JS_SetPropertyInt64(self.ctx(), self.raw(), index as i64, item.into_raw())
        })
    }

    pub(crate) fn freeze(&self) -> Attempt<()> {
        // SAFETY: no reference changes hands.
        self.realm().written(unsafe { qjs::JS_FreezeObject(self.ctx(), self.raw()) })
    }

    pub(crate) fn prototype(&self) -> Attempt<Js<'a>> {
        // SAFETY: the result is a new reference.
        unsafe { self.realm().own(qjs::JS_GetPrototype(self.ctx(), self.raw())) }
    }

    pub(crate) fn set_prototype(&self, prototype: &Js<'a>) -> Attempt<()> {
        // SAFETY: it borrows the prototype.
        self.realm()
            .written(unsafe { qjs::JS_SetPrototype(self.ctx(), self.raw(), prototype.raw()) })
    }

    #[inline]
    pub(crate) fn call(&self, this: Arg<'_>, args: &[Arg<'_>]) -> Attempt<Js<'a>> {
        // QuickJS counts arguments in 16 bits.
        let Ok(count) = u16::try_from(args.len()) else {
            return Err(self.realm().raise(ErrorClass::Range, "too many arguments"));
        };
        let args = args.as_ptr().cast_mut().cast();
        // SAFETY: there are `count` live arguments, which it copies before it changes any.
        unsafe {
            self.realm().own(qjs::JS_Call(self.ctx(), self.raw(), this.0, count.into(), args))
        }
    }

    pub(crate) fn call_method(&self, key: Key<'_>, args: &[Arg<'_>]) -> Attempt<Js<'a>> {
        self.get(key)?.call(self.arg(), args)
    }

    pub(crate) fn construct(&self) -> Attempt<Js<'a>> {
        // SAFETY: with a count of 0 it reads no arguments, and the result is a new reference.
        unsafe {
            self.realm().own(qjs::JS_CallConstructor(self.ctx(), self.raw(), 0, ptr::null_mut()))
        }
    }
}
