//! The lists, maps and functions of a VM in C.

use super::context::primop_context;
use super::error::primop_error;
use super::pointer::deref;
use super::thread::VmThread;
use super::value::primop_value;
use primop::{Error, Kind, Result};
use std::ffi::c_void;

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
    /// that of the running call, or that of the call in which a builtin kept the function.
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

/// A value of the VM's own. Its callbacks can be called with its data until it is dropped.
pub(crate) struct Foreign {
    kind: Kind,
    pub(super) data: *mut c_void,
    pub(super) ops: primop_ops,
    /// Only ever compared.
    ops_address: *const primop_ops,
    pub(super) thread: VmThread,
}

// SAFETY: Rust never reads through its pointers, and passes `data` to a callback only after `thread`
// has been checked. Dropping it elsewhere queues the `release`.
unsafe impl Send for Foreign {}
// SAFETY: no field ever changes, and the same check keeps other threads from its callbacks.
unsafe impl Sync for Foreign {}

impl Foreign {
    /// # Safety
    ///
    /// `ops` must be null, or start with its own size. This thread must be able to call its
    /// callbacks with `data`, until it has called `release`.
    pub(super) unsafe fn new(
        kind: Kind,
        data: *mut c_void,
        ops: *const primop_ops,
    ) -> Result<Self> {
        // SAFETY: only the size is read, which comes first however short the table is.
        if *unsafe { deref(ops.cast::<usize>(), "ops") }? < size_of::<primop_ops>() {
            return Err(Error::value("`ops->size` must be sizeof(primop_ops)"));
        }
        // SAFETY: the size has just shown that all of the table is there.
        let copied = unsafe { ops.read() };
        Ok(Self { kind, data, ops: copied, ops_address: ops, thread: VmThread::current() })
    }

    #[inline]
    pub(crate) fn kind(&self) -> Kind {
        self.kind
    }

    pub(crate) fn data(&self) -> *mut c_void {
        self.data
    }

    pub(crate) fn ops_address(&self) -> *const c_void {
        self.ops_address.cast()
    }

    pub(crate) fn has_len(&self) -> bool {
        self.ops.len.is_some()
    }

    /// The addresses that tell which value of the VM's this is: its data, and the callback that
    /// reads that. A VM may wrap one value many times, and give many values the same data.
    pub(crate) fn addresses(&self) -> (usize, Option<usize>) {
        let callback = match self.kind {
            Kind::Function => self.ops.call.map(|call| call as usize),
            _ => self.ops.get.map(|get| get as usize),
        };
        (self.data.addr(), callback)
    }
}

impl Drop for Foreign {
    fn drop(&mut self) {
        if let Some(release) = self.ops.release {
            // SAFETY: `new` was given the pair, and this is the only place that releases it.
            unsafe { self.thread.release(release, self.data) }
        }
    }
}
