//! The errors beneath an error.

use super::{Error, ErrorKind};
use alloc::boxed::Box;
use alloc::string::{String, ToString};
use alloc::sync::Arc;
use alloc::vec::Vec;
use core::error::Error as StdError;
use core::fmt::{self, Display};
use core::iter;
use core::sync::atomic::{AtomicUsize, Ordering::Release};

/// An error type may name itself as its source.
const MOST_CAUSES: usize = 32;

fn chain<'a>(
    first: Option<&'a (dyn StdError + 'static)>,
) -> impl Iterator<Item = &'a (dyn StdError + 'static)> {
    iter::successors(first, |error| (*error).source()).take(MOST_CAUSES)
}

impl Error {
    /// The messages of the errors beneath this one, outermost first, without those that the one
    /// before has already said. Formatting the error with `{:#}` adds them, each after a colon.
    ///
    /// ```
    /// use primop::Error;
    ///
    /// let error = Error::value("bad port").with_source("x".parse::<u16>().unwrap_err());
    /// assert_eq!(error.causes().collect::<Vec<_>>(), ["invalid digit found in string"]);
    /// assert_eq!(format!("{error:#}"), "bad port: invalid digit found in string");
    /// ```
    pub fn causes(&self) -> impl Iterator<Item = String> + '_ {
        let mut said = String::from(self.detail());
        chain(self.source()).filter_map(move |cause| {
            let text = cause.to_string();
            let is_new = !has_phrase(&said, &text);
            is_new.then(|| said.clone_from(&text)).map(|()| text)
        })
    }

    /// Like [`with_source`](Self::with_source), for an error that is not `Send` or not owned. It
    /// keeps the messages of `source` and of those beneath it.
    #[must_use]
    pub fn with_source_text(self, source: &dyn StdError) -> Self {
        let beneath: Vec<_> = chain(source.source()).map(ToString::to_string).collect();
        let link = |source, text| Some(Box::new(Copied { text, source }));
        let beneath = beneath.into_iter().rfold(None, link);
        self.with_source(Copied { text: source.to_string(), source: beneath })
    }

    /// An error that only stands for `source`, and has its message.
    #[cold]
    pub fn carrying(kind: ErrorKind, source: impl Into<Box<dyn StdError + Send + Sync>>) -> Self {
        let source = source.into();
        let mut error = Self::new(kind, &source).with_source(source);
        error.0.is_carrier = true;
        error
    }

    /// The `E` beneath this error, if nothing on the way has added to its message. So it is for an
    /// `E` that a builtin returned. An adapter can then raise the VM's own error as it was.
    ///
    /// ```
    /// use primop::{Error, ErrorKind};
    /// use std::num::ParseIntError;
    ///
    /// let cause = "x".parse::<u16>().unwrap_err();
    /// assert_eq!(Error::carrying(ErrorKind::Value, cause.clone()).carried(), Some(&cause));
    /// assert_eq!(Error::value("bad port").with_source(cause).carried::<ParseIntError>(), None);
    /// ```
    pub fn carried<E: StdError + 'static>(&self) -> Option<&E> {
        let mut causes = chain(self.source()).enumerate();
        let (depth, found) =
            causes.find_map(|(depth, it)| Some((depth, it.downcast_ref::<E>()?)))?;
        // A message may differ each time that it is written, so it is compared only as a last resort.
        ((self.0.is_carrier && depth == 0) || found.to_string() == self.detail()).then_some(found)
    }

    /// Takes back the error that a builtin returned, or that a host's callback failed with, by its
    /// type. That is the [source](Self::with_source), or the source of an `Error` that is. Ask
    /// [`carried`](Self::carried) to borrow it.
    ///
    /// ```
    /// use primop::{Context, Registry, builtin};
    /// use std::num::{IntErrorKind, ParseIntError};
    ///
    /// #[builtin]
    /// fn port(text: &str) -> Result<u16, ParseIntError> {
    ///     text.parse()
    /// }
    ///
    /// let registry = Registry::collect()?;
    /// let port = registry.lookup("default", "port")?;
    /// let error = port.call(&mut Context::new(), &["".into()]).unwrap_err();
    /// assert_eq!(error.downcast::<ParseIntError>()?.kind(), &IntErrorKind::Empty);
    /// # Ok::<(), primop::Error>(())
    /// ```
    pub fn downcast<E: StdError + 'static>(mut self) -> Result<E, Self> {
        self.take_source().ok_or(self)
    }

    fn take_source<E: StdError + 'static>(&mut self) -> Option<E> {
        match self.0.source.take_if(|source| source.is::<E>()) {
            Some(source) => source.downcast().ok().map(|own| *own),
            None => self.0.source.as_mut()?.downcast_mut::<Self>()?.take_source(),
        }
    }

    /// The ticket of the thrown value that this error began with.
    pub(crate) fn ticket(&self) -> Option<&Ticket> {
        chain(self.source()).find_map(<dyn StdError>::downcast_ref)
    }
}

/// Whether `text` holds `phrase` as whole words.
fn has_phrase(text: &str, phrase: &str) -> bool {
    phrase.is_empty()
        || text.match_indices(phrase).any(|(start, _)| {
            !text[..start].ends_with(char::is_alphanumeric)
                && !text[start + phrase.len()..].starts_with(char::is_alphanumeric)
        })
}

#[derive(Debug)]
struct Copied {
    text: String,
    source: Option<Box<Self>>,
}

impl Display for Copied {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

impl StdError for Copied {
    fn source(&self) -> Option<&(dyn StdError + 'static)> {
        self.source.as_deref().map(|source| source as _)
    }
}

/// Stands in an error for a value that a script threw, which a `Thrown` keeps meanwhile.
#[derive(Debug)]
pub(crate) struct Ticket {
    /// Its address names the value. It is `None` only while the ticket is dropped.
    pub(crate) mark: Option<Arc<()>>,
    pub(crate) message: String,
    pub(crate) dropped: Arc<AtomicUsize>,
}

impl Display for Ticket {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl StdError for Ticket {}

impl Drop for Ticket {
    fn drop(&mut self) {
        // The mark goes first, so that the sweep which the count sets off finds it gone.
        self.mark = None;
        self.dropped.fetch_add(1, Release);
    }
}
