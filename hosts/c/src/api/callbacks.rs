//! Running the callbacks of a VM's own values.

use super::context::Held;
use super::error::take;
use super::foreign::Foreign;
use super::stack;
use super::value::{PRIMOP_NIL, PRIMOP_NONE, primop_value};
use super::word::{Owned, Word};
use primop::embed::Args;
use primop::{Error, ErrorKind, Result};

/// Runs a list's or map's callback on the data and these arguments.
macro_rules! run {
    ($this:ident.$callback:ident($($arg:expr),*)) => {
        $this.callback($this.ops.$callback, stringify!($callback)).and_then(|callback| {
            // SAFETY: C gave this function for this data, and the arguments outlive the call.
            stack::nested(|| unsafe { take(callback($this.data, $($arg),*)) })?
        })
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
    #[inline]
    fn callback<F>(&self, callback: Option<F>, name: &str) -> Result<F> {
        self.home.check()?;
        callback.ok_or_else(|| self.lacks(name))
    }

    #[cold]
    fn lacks(&self, callback: &str) -> Error {
        let kind = self.kind.name();
        let detail = format!("the primop_ops of this {kind} have no `{callback}`");
        Error::new(ErrorKind::Unsupported, detail)
    }

    pub(super) fn call(&self, context: &Held, args: &[Word<'_>]) -> Result<Word<'static>> {
        let (context, args) = (context.as_ptr(), args.iter().map(lend).collect::<Args<_>>());
        let (start, count) = (args.as_ptr().cast(), args.len());
        let call = self.callback(self.ops.call, "call")?;
        stack::check()?;
        // SAFETY: C gave this function for this data, and the arguments outlive the call.
        let run = |out| unsafe { take(call(self.data, context, start, count, out)) };
        let result = receive(PRIMOP_NIL, run)?;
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
