use crate::{Error, ErrorKind, MaybeSend, Result};
use std::fmt;
use std::io::{self, Write};

/// Where builtins write: the process's standard streams, unless the host inserts another `Output`.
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

trait Stream: Write + MaybeSend {}

impl<W: Write + MaybeSend> Stream for W {}

enum Sink {
    Writer(Box<dyn Stream>),
    Captured(String),
}

impl Default for Output {
    fn default() -> Self {
        Self::new(io::stdout(), io::stderr())
    }
}

impl Output {
    /// Sends output and errors to these writers, and flushes after each write.
    pub fn new(
        out: impl Write + MaybeSend + 'static,
        err: impl Write + MaybeSend + 'static,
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
            Self::Writer(writer) => {
                writer.write_all(text.as_bytes()).and_then(|()| writer.flush()).map_err(|cause| {
                    Error::new(ErrorKind::State, format_args!("cannot write output: {cause}"))
                        .with_source(cause)
                })
            }
        }
    }

    fn take(&mut self) -> String {
        match self {
            Self::Captured(kept) => std::mem::take(kept),
            Self::Writer(_) => String::new(),
        }
    }
}

impl fmt::Debug for Output {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Output").finish_non_exhaustive()
    }
}
