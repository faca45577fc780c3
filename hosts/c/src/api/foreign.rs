//! The lists, maps and functions of a VM in C.

use super::context::primop_context;
use super::error::{primop_error, take};
use super::host::Word;
use super::pointer::{answer, deref};
use super::value::{Owned, primop_value};
use super::value::{
    PRIMOP_FUNCTION, PRIMOP_LIST, PRIMOP_MAP, PRIMOP_NIL, PRIMOP_NONE, PRIMOP_OPAQUE,
};
use primop::{Error, ErrorKind, Object, Peek, Result};
use std::ffi::c_void;
use std::ptr;
use std::rc::Rc;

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
    pub(super) peek: Peek<'static>,
    pub(super) data: *mut c_void,
    ops: primop_ops,
    /// Only ever compared.
    ops_address: *const primop_ops,
}

/// How a foreign value travels inside primop's own lists and maps.
#[derive(Object)]
#[primop(name = "opaque")]
pub(super) struct Wrapped(pub(super) Rc<Foreign>);

impl Drop for Foreign {
    fn drop(&mut self) {
        if let Some(release) = self.ops.release {
            // SAFETY: C gave this function for this data.
            unsafe { release(self.data) }
        }
    }
}

/// Runs a callback on the data and these arguments.
macro_rules! run {
    ($this:ident.$callback:ident($($arg:expr),*)) => {
        match $this.ops.$callback {
            // SAFETY: C gave this function for this data, and the arguments outlive the call.
            Some(callback) => unsafe { take(callback($this.data, $($arg),*)) },
            None => Err($this.lacks(stringify!($callback))),
        }
    };
}

fn lend(word: &Word<'_>) -> Owned {
    Owned(primop_value::new(word))
}

/// Takes over what a callback writes to a value that starts with this kind.
fn receive(
    kind: u32,
    run: impl FnOnce(*mut primop_value) -> Result<()>,
) -> Result<Option<Word<'static>>> {
    let mut out = Owned(primop_value::bare(kind));
    run(&mut out.0)?;
    // SAFETY: the callback has left a value, whose text is copied at once.
    (out.0.kind != PRIMOP_NONE)
        .then(|| Ok(Word::new(unsafe { out.0.read() }?.stored())))
        .transpose()
}

impl Foreign {
    #[cold]
    fn lacks(&self, callback: &str) -> Error {
        let kind = self.peek.kind().name();
        let detail = format_args!("the primop_ops of this {kind} have no `{callback}`");
        Error::new(ErrorKind::Unsupported, detail)
    }

    pub(super) fn call(
        &self,
        context: &Rc<primop_context>,
        args: &[Word<'_>],
    ) -> Result<Word<'static>> {
        let (context, args) =
            (Rc::as_ptr(context).cast_mut(), Vec::from_iter(args.iter().map(lend)));
        let (start, count) = (args.as_ptr().cast(), args.len());
        let result = receive(PRIMOP_NIL, |out| run!(self.call(context, start, count, out)))?;
        Ok(result.unwrap_or_default())
    }

    pub(super) fn len(&self) -> Result<usize> {
        let mut len = 0;
        run!(self.len(&mut len)).map(|()| len)
    }

    pub(super) fn get(&self, key: &Word<'_>) -> Result<Option<Word<'static>>> {
        receive(PRIMOP_NONE, |out| run!(self.get(&lend(key).0, out)))
    }

    pub(super) fn set(&self, key: &Word<'_>, value: &Word<'_>) -> Result<()> {
        run!(self.set(&lend(key).0, &lend(value).0))
    }

    pub(super) fn insert(&self, index: usize, value: &Word<'_>) -> Result<()> {
        run!(self.insert(index, &lend(value).0))
    }

    pub(super) fn remove(&self, key: &Word<'_>) -> Result<Option<Word<'static>>> {
        let Some(value) = self.get(key)? else { return Ok(None) };
        run!(self.remove(&lend(key).0)).map(|()| Some(value))
    }

    pub(super) fn keys(&self) -> Result<Word<'static>> {
        receive(PRIMOP_NIL, |out| run!(self.keys(out))).map(Option::unwrap_or_default)
    }
}

/// Makes a `PRIMOP_LIST`, `PRIMOP_MAP`, `PRIMOP_FUNCTION` or `PRIMOP_OPAQUE` of your own `data`.
/// It copies `ops`. If it fails, it does not call `release`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn primop_wrap(
    kind: u32,
    data: *mut c_void,
    ops: *const primop_ops,
    out: *mut primop_value,
) -> *mut primop_error {
    let wrap = || {
        let peek = match kind {
            PRIMOP_LIST => Peek::List,
            PRIMOP_MAP => Peek::Map,
            PRIMOP_FUNCTION => Peek::Function,
            PRIMOP_OPAQUE => Peek::Opaque("opaque"),
            _ => {
                return Err(Error::value(format_args!("a value of kind {kind} cannot be wrapped")));
            }
        };
        // SAFETY: it is NULL or starts with its size, which covers what is then read.
        let copied = unsafe {
            if *deref(ops.cast::<usize>(), "ops")? < size_of::<primop_ops>() {
                return Err(Error::value("`ops->size` must be sizeof(primop_ops)"));
            }
            *ops
        };
        let foreign = Foreign { peek, data, ops: copied, ops_address: ops };
        Ok(primop_value::new(&Word::new(Wrapped(Rc::new(foreign)).into())))
    };
    // SAFETY: it is NULL or a place for a value.
    unsafe { answer(out, wrap) }
}

/// The `data` of a value that was wrapped with these very `ops`, and otherwise NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn primop_unwrap(
    value: *const primop_value,
    ops: *const primop_ops,
) -> *mut c_void {
    // SAFETY: it is NULL or a value.
    match unsafe { primop_value::read_at(value, "value") } {
        Ok(Word::Foreign(foreign, _)) if foreign.ops_address == ops => foreign.data,
        _ => ptr::null_mut(),
    }
}
