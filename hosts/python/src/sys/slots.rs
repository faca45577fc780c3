//! The slots of a class, which each run a special method of the instance's [`Behaviour`].
//!
//! CPython calls a slot on an attached thread, with arguments that live until it returns. But for
//! binary operators, the first is an instance of a class that has the slot.

use super::Val;
use super::entry::{Outcome, Raised, enter, enter_for_object, raise, unpack};
use super::instance::{Behaviour, Instance, InstanceType};
use super::spec::{refuse_empty, slot};
use pyo3::exceptions::PyValueError;
use pyo3::ffi::{self, PyObject};
use pyo3::prelude::*;
use pyo3::types::{PyInt, PyType};
use std::ffi::{CStr, c_int};
use std::ptr;

macro_rules! specials {
    ($($special:ident $name:literal),* $(,)?) => {
        /// A method that Python calls by itself. Each reflected operator follows its plain one.
        #[derive(Clone, Copy, PartialEq)]
        pub(crate) enum Special { $($special),* }

        impl Special {
            pub(crate) const ALL: &[Self] = &[$(Self::$special),*];

            pub(crate) const fn name(self) -> &'static str {
                match self { $(Self::$special => $name),* }
            }
        }
    };
}

specials! {
    Add "__add__", RAdd "__radd__", Sub "__sub__", RSub "__rsub__",
    Mul "__mul__", RMul "__rmul__", Div "__truediv__", RDiv "__rtruediv__",
    FloorDiv "__floordiv__", RFloorDiv "__rfloordiv__", Mod "__mod__", RMod "__rmod__",
    Pow "__pow__", RPow "__rpow__", MatMul "__matmul__", RMatMul "__rmatmul__",
    And "__and__", RAnd "__rand__", Or "__or__", ROr "__ror__", Xor "__xor__", RXor "__rxor__",
    Shl "__lshift__", RShl "__rlshift__", Shr "__rshift__", RShr "__rrshift__",
    Lt "__lt__", Le "__le__", Eq "__eq__", Ne "__ne__", Gt "__gt__", Ge "__ge__",
    Neg "__neg__", Pos "__pos__", Invert "__invert__",
    GetItem "__getitem__", SetItem "__setitem__", DelItem "__delitem__", Len "__len__",
    Call "__call__", Iter "__iter__", Next "__next__",
    Repr "__repr__", Str "__str__", Hash "__hash__",
    Copy "__copy__", DeepCopy "__deepcopy__", Reduce "__reduce__", Close "close",
}

/// The slots that serve these special methods.
pub(super) fn of<B: Behaviour>(specials: &[Special]) -> Vec<ffi::PyType_Slot> {
    use Special::*;
    macro_rules! each {
        ($slot:ident, $function:ident $(, $special:ident)?) => {
            slot(ffi::$slot, $function::<B $(, { $special as usize })?> as *const ())
        };
    }
    let mut slots = Vec::new();
    for special in specials {
        match special {
            Add | RAdd => slots.push(each!(Py_nb_add, binary, Add)),
            Sub | RSub => slots.push(each!(Py_nb_subtract, binary, Sub)),
            Mul | RMul => slots.push(each!(Py_nb_multiply, binary, Mul)),
            Div | RDiv => slots.push(each!(Py_nb_true_divide, binary, Div)),
            FloorDiv | RFloorDiv => slots.push(each!(Py_nb_floor_divide, binary, FloorDiv)),
            Mod | RMod => slots.push(each!(Py_nb_remainder, binary, Mod)),
            Pow | RPow => slots.push(each!(Py_nb_power, power)),
            MatMul | RMatMul => slots.push(each!(Py_nb_matrix_multiply, binary, MatMul)),
            And | RAnd => slots.push(each!(Py_nb_and, binary, And)),
            Or | ROr => slots.push(each!(Py_nb_or, binary, Or)),
            Xor | RXor => slots.push(each!(Py_nb_xor, binary, Xor)),
            Shl | RShl => slots.push(each!(Py_nb_lshift, binary, Shl)),
            Shr | RShr => slots.push(each!(Py_nb_rshift, binary, Shr)),
            Lt | Le | Eq | Ne | Gt | Ge => slots.push(each!(Py_tp_richcompare, compare)),
            Neg => slots.push(each!(Py_nb_negative, unary, Neg)),
            Pos => slots.push(each!(Py_nb_positive, unary, Pos)),
            Invert => slots.push(each!(Py_nb_invert, unary, Invert)),
            GetItem => slots.extend([
                each!(Py_mp_subscript, with_argument, GetItem),
                each!(Py_sq_item, item_at),
            ]),
            SetItem | DelItem => slots.push(each!(Py_mp_ass_subscript, set_item)),
            Len => slots.extend([each!(Py_mp_length, length), each!(Py_sq_length, length)]),
            Call => slots.push(each!(Py_tp_call, call)),
            Iter => slots.push(each!(Py_tp_iter, unary, Iter)),
            Next => slots.push(each!(Py_tp_iternext, next)),
            Repr => slots.push(each!(Py_tp_repr, unary, Repr)),
            Str => slots.push(each!(Py_tp_str, unary, Str)),
            Hash => slots.push(each!(Py_tp_hash, hash)),
            Copy | DeepCopy | Reduce | Close => {}
        }
    }
    slots.sort_by_key(|it| it.slot);
    slots.dedup_by_key(|it| it.slot);
    slots
}

/// One slot serves several names, such as all comparisons, and CPython lists them all in a new class.
/// This takes out those that are not among `specials`. A `del` would empty the slot too.
pub(super) fn hide_others(class: &Bound<'_, PyType>, specials: &[Special]) -> PyResult<()> {
    // SAFETY: the class is live, and the result is a new reference or null with an exception set.
    let names = unsafe {
        let names = ffi::PyObject_GenericGetDict(class.as_ptr(), ptr::null_mut());
        Bound::from_owned_ptr_or_err(class.py(), names)?
    };
    for other in Special::ALL.iter().filter(|it| !specials.contains(it)) {
        if names.contains(other.name())? {
            names.del_item(other.name())?;
        }
    }
    // SAFETY: the class is live. This tells CPython's caches of the change.
    unsafe { ffi::PyType_Modified(class.as_type_ptr()) };
    Ok(())
}

/// Adds a method descriptor for each of these special methods that has no slot.
pub(super) fn add_methods<B: Behaviour>(
    py: Python<'_>,
    class: &InstanceType<B>,
    specials: &[Special],
) -> PyResult<()> {
    const fn define(
        name: &'static CStr,
        doc: &'static CStr,
        ml_flags: c_int,
        function: ffi::PyCFunction,
    ) -> ffi::PyMethodDef {
        let ml_meth = ffi::PyMethodDefPointer { PyCFunction: function };
        ffi::PyMethodDef { ml_name: name.as_ptr(), ml_meth, ml_flags, ml_doc: doc.as_ptr() }
    }
    macro_rules! method {
        ($special:ident, $name:literal, $doc:literal, $flags:ident) => {
            const {
                &define(
                    $name,
                    $doc,
                    ffi::$flags,
                    with_argument::<B, { Special::$special as usize }>,
                )
            }
        };
    }
    for special in specials {
        let definition: &'static ffi::PyMethodDef = match special {
            Special::Copy => method!(Copy, c"__copy__", c"__copy__($self, /)\n--\n\n", METH_NOARGS),
            Special::DeepCopy => {
                method!(DeepCopy, c"__deepcopy__", c"__deepcopy__($self, memo, /)\n--\n\n", METH_O)
            }
            Special::Reduce => {
                method!(Reduce, c"__reduce__", c"__reduce__($self, /)\n--\n\n", METH_NOARGS)
            }
            Special::Close => method!(Close, c"close", c"close($self, /)\n--\n\n", METH_NOARGS),
            _ => continue,
        };
        // SAFETY: the definition is static and CPython only reads it. The descriptor checks that its
        // receiver is an instance of `class`, as `with_argument` needs.
        let method = unsafe {
            let made = ffi::PyDescr_NewMethod(class.as_ptr(), ptr::from_ref(definition).cast_mut());
            Bound::from_owned_ptr_or_err(py, made)?
        };
        class.as_type().bind(py).setattr(special.name(), method)?;
    }
    Ok(())
}

/// # Safety
///
/// `args` are live objects, of which the first is an instance.
#[inline]
unsafe fn run<'a, B: Behaviour>(
    py: Python<'a>,
    which: Special,
    args: &'a [*mut PyObject],
) -> Outcome<'a> {
    // SAFETY: these are the two requirements.
    let (args, instance) = unsafe {
        let args = Val::borrow_all(args);
        (args, Instance::<B>::of_unchecked(&args[0].any))
    };
    instance.ok_or_else(|| refuse_empty(py))?.behaviour().get().special(py, which, args)
}

unsafe extern "C" fn unary<B: Behaviour, const WHICH: usize>(this: *mut PyObject) -> *mut PyObject {
    let args = [this];
    // SAFETY: `this` is a live instance.
    unsafe { enter_for_object(|py| run::<B>(py, Special::ALL[WHICH], &args)) }
}

unsafe extern "C" fn with_argument<B: Behaviour, const WHICH: usize>(
    this: *mut PyObject,
    argument: *mut PyObject,
) -> *mut PyObject {
    let args = &[this, argument][..if argument.is_null() { 1 } else { 2 }];
    // SAFETY: `this` is a live instance, and `args` leaves out the one pointer that may be null.
    unsafe { enter_for_object(|py| run::<B>(py, Special::ALL[WHICH], args)) }
}

/// All classes share this function, so CPython calls it once for both operands.
unsafe extern "C" fn binary<B: Behaviour, const WHICH: usize>(
    left: *mut PyObject,
    right: *mut PyObject,
) -> *mut PyObject {
    let orders = [(WHICH, [left, right]), (WHICH + 1, [right, left])];
    // SAFETY: both operands are live, and `Instance::of` checks their types.
    unsafe {
        enter_for_object(|py| {
            for (which, args) in &orders {
                let args = Val::borrow_all(args);
                let Some(instance) = Instance::<B>::of(&args[0].any) else { continue };
                let result = instance.behaviour().get().special(py, Special::ALL[*which], args)?;
                if result.any.as_ptr() != ffi::Py_NotImplemented() {
                    return Ok(result);
                }
            }
            Ok(Val::new(py.NotImplemented().into_bound(py)))
        })
    }
}

unsafe extern "C" fn power<B: Behaviour>(
    left: *mut PyObject,
    right: *mut PyObject,
    modulus: *mut PyObject,
) -> *mut PyObject {
    // SAFETY: the operands are those of a binary operator, on an attached thread.
    unsafe {
        match modulus == ffi::Py_None() {
            true => binary::<B, { Special::Pow as usize }>(left, right),
            false => enter_for_object(|py| Ok(Val::new(py.NotImplemented().into_bound(py)))),
        }
    }
}

unsafe extern "C" fn compare<B: Behaviour>(
    this: *mut PyObject,
    other: *mut PyObject,
    operator: c_int,
) -> *mut PyObject {
    // The comparisons are in the order of CPython's `Py_LT` to `Py_GE`.
    let (which, args) = (Special::Lt as usize + operator as usize, [this, other]);
    // SAFETY: `this` is a live instance, and `other` is live.
    unsafe { enter_for_object(|py| run::<B>(py, Special::ALL[which], &args)) }
}

unsafe extern "C" fn item_at<B: Behaviour>(this: *mut PyObject, index: isize) -> *mut PyObject {
    // SAFETY: `this` is a live instance, and `index` lives until the call has returned.
    let item = unsafe {
        enter(|py| {
            let index = PyInt::new(py, index);
            run::<B>(py, Special::GetItem, &[this, index.as_ptr()]).map(|item| item.any.into_ptr())
        })
    };
    item.unwrap_or(ptr::null_mut())
}

unsafe extern "C" fn set_item<B: Behaviour>(
    this: *mut PyObject,
    key: *mut PyObject,
    value: *mut PyObject,
) -> c_int {
    let (which, count) =
        if value.is_null() { (Special::DelItem, 2) } else { (Special::SetItem, 3) };
    let args = &[this, key, value][..count];
    // SAFETY: `this` is a live instance, and `args` leaves out the one pointer that may be null.
    unsafe { enter(|py| run::<B>(py, which, args).map(|_| 0)) }.unwrap_or(-1)
}

#[inline]
fn to_size(result: Val<'_>) -> Result<isize, Raised> {
    result.any.extract().map_err(|error| raise(result.any.py(), error))
}

unsafe extern "C" fn length<B: Behaviour>(this: *mut PyObject) -> isize {
    let args = [this];
    // SAFETY: `this` is a live instance.
    let length = unsafe {
        enter(|py| match to_size(run::<B>(py, Special::Len, &args)?)? {
            ..0 => Err(raise(py, PyValueError::new_err("__len__() should return >= 0"))),
            length => Ok(length),
        })
    };
    length.unwrap_or(-1)
}

unsafe extern "C" fn hash<B: Behaviour>(this: *mut PyObject) -> isize {
    let args = [this];
    // SAFETY: `this` is a live instance.
    let hash = unsafe { enter(|py| to_size(run::<B>(py, Special::Hash, &args)?)) };
    // -1 stands for an error.
    hash.map_or(-1, |hash| if hash == -1 { -2 } else { hash })
}

unsafe extern "C" fn call<B: Behaviour>(
    this: *mut PyObject,
    args: *mut PyObject,
    keywords: *mut PyObject,
) -> *mut PyObject {
    let this = [this];
    // SAFETY: `this` is a live instance, and `tp_call` gets a tuple, and a dict or null.
    unsafe {
        enter_for_object(|py| {
            let this = Val::borrow_all(&this);
            let instance = Instance::<B>::of_unchecked(&this[0].any);
            let behaviour = instance.ok_or_else(|| refuse_empty(py))?.behaviour().get();
            unpack(py, this, (args, keywords), |args, keywords| behaviour.call(py, args, keywords))
        })
    }
}

unsafe extern "C" fn next<B: Behaviour>(this: *mut PyObject) -> *mut PyObject {
    let this = [this];
    // SAFETY: `this` is a live instance. Null without an exception ends the loop.
    let item = unsafe {
        enter(|py| {
            let instance = Instance::<B>::of_unchecked(&Val::borrow_all(&this)[0].any);
            let instance = instance.ok_or_else(|| refuse_empty(py))?;
            let item = instance.behaviour().get().next(py, &instance).transpose()?;
            Ok(item.map_or(ptr::null_mut(), |item| item.any.into_ptr()))
        })
    };
    item.unwrap_or(ptr::null_mut())
}
