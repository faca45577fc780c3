use crate::{Error, ErrorKind, MaybeSend, Result};
use alloc::boxed::Box;
use alloc::string::String;
use core::fmt;
#[cfg(feature = "std")]
use std::io;

/// Where builtins write: the process's standard streams, unless the host inserts another `Output`.
/// Without `std` there are none, so until then a write is an error.
///
/// ```
/// use primop::{Context, Output, Registry, Result, builtin};
///
/// #[builtin(effects(output))]
/// fn say(#[state] output: &mut Output, text: &str) -> Result<()> {
///     output.write_out(text)
/// }
///
/// let mut context = Context::new().with(Output::captured());
/// Registry::collect()?.lookup("default", "say")?.call(&mut context, &["hello".into()])?;
/// assert_eq!(context.get_mut::<Output>().unwrap().take_out(), "hello");
/// # Ok::<(), primop::Error>(())
/// ```
pub struct Output {
    out: Sink,
    err: Sink,
}

trait Stream: FnMut(&str) -> Result<()> + MaybeSend {}

impl<F: FnMut(&str) -> Result<()> + MaybeSend> Stream for F {}

#[cfg(feature = "std")]
fn flushing(mut writer: impl io::Write + MaybeSend) -> impl Stream {
    move |text: &str| {
        writer.write_all(text.as_bytes()).and_then(|()| writer.flush()).map_err(|cause| {
            Error::new(ErrorKind::State, format_args!("cannot write output: {cause}"))
                .with_source(cause)
        })
    }
}

enum Sink {
    Writer(Box<dyn Stream>),
    Captured(String),
}

impl Default for Output {
    #[cfg(feature = "std")]
    fn default() -> Self {
        Self::new(io::stdout(), io::stderr())
    }

    #[cfg(not(feature = "std"))]
    fn default() -> Self {
        let refuse = |_: &str| {
            Err(Error::new(ErrorKind::State, "cannot write output: the context has no `Output`"))
        };
        Self::from_fns(refuse, refuse)
    }
}

impl Output {
    /// Sends output and errors to these writers, and flushes after each write.
    #[cfg(feature = "std")]
    pub fn new(
        out: impl io::Write + MaybeSend + 'static,
        err: impl io::Write + MaybeSend + 'static,
    ) -> Self {
        Self::from_fns(flushing(out), flushing(err))
    }

    /// Hands each piece of output, and of errors, to a function: for a serial port, say, or a web
    /// page's console.
    pub fn from_fns(
        out: impl FnMut(&str) -> Result<()> + MaybeSend + 'static,
        err: impl FnMut(&str) -> Result<()> + MaybeSend + 'static,
    ) -> Self {
        Self { out: Sink::Writer(Box::new(out)), err: Sink::Writer(Box::new(err)) }
    }

    /// Keeps what is written, for [`take_out`](Self::take_out) and [`take_err`](Self::take_err).
    pub fn captured() -> Self {
        Self { out: Sink::Captured(String::new()), err: Sink::Captured(String::new()) }
    }

    /// Writes to the output stream.
    pub fn write_out(&mut self, text: &str) -> Result<()> {
        self.out.write(text)
    }

    /// Writes to the error stream.
    pub fn write_err(&mut self, text: &str) -> Result<()> {
        self.err.write(text)
    }

    /// Takes the output captured so far. It is empty unless this is [`captured`](Self::captured).
    pub fn take_out(&mut self) -> String {
        self.out.take()
    }

    /// Takes the errors captured so far. It is empty unless this is [`captured`](Self::captured).
    pub fn take_err(&mut self) -> String {
        self.err.take()
    }
}

impl Sink {
    fn write(&mut self, text: &str) -> Result<()> {
        match self {
            Self::Captured(kept) => {
                kept.push_str(text);
                Ok(())
            }
            Self::Writer(write) => write(text),
        }
    }

    fn take(&mut self) -> String {
        match self {
            Self::Captured(kept) => core::mem::take(kept),
            Self::Writer(_) => String::new(),
        }
    }
}

impl fmt::Debug for Output {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Output").finish_non_exhaustive()
    }
}
