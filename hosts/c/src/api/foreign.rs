//! The lists, maps and functions of a VM in C.

use super::context::primop_context;
use super::error::primop_error;
use super::home::Home;
use super::value::primop_value;
use primop::{Kind, Object, Peek, Shared};
use std::ffi::c_void;
use std::hash::{DefaultHasher, Hash, Hasher};

/// How primop uses a value of your own in place. Leave NULL what it cannot do.
///
/// Each callback gets the `data` given to `primop_wrap`, and returns NULL or an error, which
/// primop frees. Its arguments are borrowed. primop takes over what it writes to `out`, and copies
/// lent text as soon as it returns. A list's keys are integers from 0, which primop has checked.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct primop_ops {
    /// `sizeof(primop_ops)`, so that later versions can add callbacks.
    pub size: usize,
    /// Runs once, when primop and you have freed every reference to the value.
    pub release: Option<unsafe extern "C" fn(data: *mut c_void)>,
    /// Calls a function. `out` starts as nil. Builtins can be called with `context`, which is
    /// the one given to the running `primop_call` unless a builtin has kept the function.
    pub call: Option<
        unsafe extern "C" fn(
            data: *mut c_void,
            context: *mut primop_context,
            args: *const primop_value,
            count: usize,
            out: *mut primop_value,
        ) -> *mut primop_error,
    >,
    /// Counts the items or entries.
    pub len: Option<unsafe extern "C" fn(data: *mut c_void, out: *mut usize) -> *mut primop_error>,
    /// Reads an item or entry. `out` starts as `PRIMOP_NONE`, which says that the key is missing.
    pub get: Option<
        unsafe extern "C" fn(
            data: *mut c_void,
            key: *const primop_value,
            out: *mut primop_value,
        ) -> *mut primop_error,
    >,
    /// Replaces an item, or sets an entry.
    pub set: Option<
        unsafe extern "C" fn(
            data: *mut c_void,
            key: *const primop_value,
            value: *const primop_value,
        ) -> *mut primop_error,
    >,
    /// Inserts an item into a list, before `index`, which may be the length.
    pub insert: Option<
        unsafe extern "C" fn(
            data: *mut c_void,
            index: usize,
            value: *const primop_value,
        ) -> *mut primop_error,
    >,
    /// Takes out an item or entry that `get` has just found.
    pub remove: Option<
        unsafe extern "C" fn(data: *mut c_void, key: *const primop_value) -> *mut primop_error,
    >,
    /// Makes a list of a map's keys.
    pub keys: Option<
        unsafe extern "C" fn(data: *mut c_void, out: *mut primop_value) -> *mut primop_error,
    >,
}

pub(super) struct Foreign {
    pub(super) kind: Kind,
    pub(super) data: *mut c_void,
    pub(super) ops: primop_ops,
    /// Only ever compared.
    pub(super) ops_address: *const primop_ops,
    pub(super) home: Home,
}

// SAFETY: its fields never change, and `home` is asked before each callback.
unsafe impl Send for Foreign {}
// SAFETY: as above.
unsafe impl Sync for Foreign {}

/// How a foreign value travels inside primop's own lists and maps.
#[derive(Object)]
#[primop(name = "opaque")]
pub(super) struct Wrapped(pub(super) Shared<Foreign>);

impl Foreign {
    #[inline]
    pub(super) fn peek(&self) -> Peek<'static> {
        match self.kind {
            Kind::List => Peek::List,
            Kind::Map => Peek::Map,
            Kind::Function => Peek::Function,
            _ => Peek::Opaque("opaque"),
        }
    }

    /// A VM may wrap one value many times, and give many values the same data.
    pub(super) fn essence(&self) -> (usize, Option<usize>) {
        let callback = match self.kind {
            Kind::Function => self.ops.call.map(|call| call as usize),
            _ => self.ops.get.map(|get| get as usize),
        };
        (self.data.addr(), callback)
    }

    pub(super) fn identity(&self) -> usize {
        let mut hasher = DefaultHasher::new();
        (self.kind, self.essence().1).hash(&mut hasher);
        self.data.addr().wrapping_add(hasher.finish() as usize)
    }
}

impl Drop for Foreign {
    fn drop(&mut self) {
        if let Some(release) = self.ops.release {
            // SAFETY: C gave this function for this data.
            unsafe { self.home.release(release, self.data) }
        }
    }
}
