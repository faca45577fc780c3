//! Running the callbacks of a VM's own values.

use super::context::primop_context;
use super::convert::Owned;
use super::error::take;
use super::foreign::Foreign;
use super::value::{PRIMOP_NIL, PRIMOP_NONE, primop_value};
use crate::state::{Origin, StateRef};
use crate::value::Val;
use primop::embed::Args;
use primop::{Error, ErrorKind, Result};

/// Runs a callback on the data and these arguments, all of which must outlive the statement.
macro_rules! run {
    ($this:ident.$callback:ident($($arg:expr),*)) => {
        $this.callback($this.ops.$callback, stringify!($callback)).and_then(|callback| {
            // SAFETY: `Foreign::new` was given this function for this data, which is not released
            // while it is borrowed, and this is its thread. A callback returns NULL or an error
            // that it gives up.
            unsafe { take(callback($this.data, $($arg),*)) }
        })
    };
}

/// Takes over what a callback writes to a value that starts with this kind.
fn receive(
    kind: u32,
    run: impl FnOnce(*mut primop_value) -> Result<()>,
) -> Result<Option<Val<'static>>> {
    let mut out = Owned(primop_value::bare(kind));
    run(&mut out.0)?;
    if out.0.kind == PRIMOP_NONE {
        return Ok(None);
    }
    // SAFETY: a callback leaves a value there. Text that it lends must outlast its return, and
    // is copied before any other code of the VM's can run.
    Ok(Some(Val::new(unsafe { out.0.read() }?.stored())))
}

fn key(key: &Val<'_>) -> Owned {
    Owned::new(key, &Origin::default())
}

impl Foreign {
    /// Fails where no callback may run.
    #[inline]
    pub(crate) fn check_thread(&self) -> Result<()> {
        self.thread.check()
    }

    #[inline]
    fn callback<F>(&self, callback: Option<F>, name: &str) -> Result<F> {
        self.check_thread()?;
        callback.ok_or_else(|| self.lacks(name))
    }

    #[cold]
    fn lacks(&self, callback: &str) -> Error {
        let kind = self.kind().name();
        let detail = format!("the primop_ops of this {kind} have no `{callback}`");
        Error::new(ErrorKind::Unsupported, detail)
    }

    pub(crate) fn call(&self, state: &StateRef, args: &[Val<'_>]) -> Result<Val<'static>> {
        let origin = state.origin();
        let args: Args<_> = args.iter().map(|arg| Owned::new(arg, &origin)).collect();
        let (context, start) = (primop_context::lend(state), args.as_ptr().cast());
        let result = receive(PRIMOP_NIL, |out| run!(self.call(context, start, args.len(), out)))?;
        Ok(result.unwrap_or_default())
    }

    pub(crate) fn len(&self) -> Result<usize> {
        let mut len = 0;
        run!(self.len(&mut len)).map(|()| len)
    }

    pub(crate) fn get(&self, at: &Val<'_>) -> Result<Option<Val<'static>>> {
        receive(PRIMOP_NONE, |out| run!(self.get(&key(at).0, out)))
    }

    pub(crate) fn set(&self, at: &Val<'_>, value: &Val<'_>, origin: &Origin) -> Result<()> {
        run!(self.set(&key(at).0, &Owned::new(value, origin).0))
    }

    pub(crate) fn insert(&self, index: usize, value: &Val<'_>, origin: &Origin) -> Result<()> {
        run!(self.insert(index, &Owned::new(value, origin).0))
    }

    pub(crate) fn remove(&self, at: &Val<'_>) -> Result<Option<Val<'static>>> {
        let Some(value) = self.get(at)? else { return Ok(None) };
        run!(self.remove(&key(at).0)).map(|()| Some(value))
    }

    pub(crate) fn keys(&self) -> Result<Val<'static>> {
        receive(PRIMOP_NIL, |out| run!(self.keys(out))).map(Option::unwrap_or_default)
    }
}
