use crate::{Error, ErrorKind};
use std::cell::RefCell;
use std::error::Error as StdError;
use std::fmt::{self, Display};
use std::sync::{Arc, Weak};

/// Keeps what a script threw while its [`Error`] passes through a builtin, so that the adapter can
/// throw the very same value again. An error cannot hold it, since errors are `Send`.
///
/// ```
/// use primop::embed::Thrown;
///
/// let thrown = Thrown::default();
/// let error = thrown.keep(404, "not found");
/// assert_eq!(thrown.take(&primop::Error::value("another error")), None);
/// assert_eq!(thrown.take(&error), Some(404));
/// ```
#[derive(Debug)]
pub struct Thrown<T>(RefCell<Vec<(Weak<()>, T)>>);

#[derive(Debug)]
struct Ticket(Arc<()>);

impl Display for Ticket {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("thrown by a script")
    }
}

impl StdError for Ticket {}

impl<T> Thrown<T> {
    /// Makes an error of kind [`ErrorKind::Script`] that stands for `value`. Values whose errors
    /// have been dropped are freed by and by.
    pub fn keep(&self, value: T, message: impl Display) -> Error {
        let ticket = Arc::new(());
        // Taken out, since dropping a value may run code that comes back here.
        let mut kept = self.0.take();
        if kept.len() == kept.capacity() {
            kept.retain(|(ticket, _)| ticket.strong_count() > 0);
            kept.reserve(kept.len());
        }
        kept.push((Arc::downgrade(&ticket), value));
        kept.extend(self.0.take());
        self.0.replace(kept);
        Error::new(ErrorKind::Script, message).with_source(Ticket(ticket))
    }

    /// Takes the value that `error` stands for, if it came from [`keep`](Self::keep).
    pub fn take(&self, error: &Error) -> Option<T> {
        let wanted = Arc::as_ptr(&error.source()?.downcast_ref::<Ticket>()?.0);
        let mut kept = self.0.borrow_mut();
        let index = kept.iter().rposition(|(ticket, _)| ticket.as_ptr() == wanted)?;
        Some(kept.swap_remove(index).1)
    }
}

impl<T> Default for Thrown<T> {
    fn default() -> Self {
        Self(RefCell::default())
    }
}
