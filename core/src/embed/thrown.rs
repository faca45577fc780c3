use crate::error::Ticket;
use crate::{Error, ErrorKind, Locked};
use alloc::collections::BTreeMap;
use alloc::string::ToString;
use alloc::sync::{Arc, Weak};
use alloc::vec::Vec;
use core::fmt::Display;
use core::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// Keeps what a script threw while its [`Error`] passes through a builtin, so that the adapter can
/// throw the very same value again. An error cannot hold it, since errors are `Send`.
///
/// Each value stays for as long as its error does, whatever else fails meanwhile.
///
/// ```
/// use primop::embed::Thrown;
///
/// let thrown = Thrown::default();
/// let error = thrown.keep(404, "not found");
/// drop(thrown.keep(500, "handled by the builtin"));
/// thrown.sweep();
/// assert_eq!(thrown.take(&primop::Error::value("another error")), None);
/// assert_eq!(thrown.take(&error), Some(404));
/// ```
#[derive(Debug)]
pub struct Thrown<T> {
    /// By the address of the ticket's mark, which the weak reference keeps from being reused.
    kept: Locked<BTreeMap<usize, (Weak<()>, T)>>,
    /// How many tickets have been dropped since the last sweep.
    dropped: Arc<AtomicUsize>,
}

impl<T> Thrown<T> {
    /// Makes an error of kind [`ErrorKind::Script`] that stands for `value`. It also
    /// [sweeps](Self::sweep).
    pub fn keep(&self, value: T, message: impl Display) -> Error {
        self.sweep();
        let (mark, message) = (Arc::new(()), message.to_string());
        self.kept.borrow_mut().insert(Arc::as_ptr(&mark).addr(), (Arc::downgrade(&mark), value));
        let error = Error::new(ErrorKind::Script, &message);
        error.with_source(Ticket { mark: Some(mark), message, dropped: self.dropped.clone() })
    }

    /// Takes the value that `error` stands for, if it came from [`keep`](Self::keep). It may have
    /// been wrapped in another error type since, so long as that added nothing to its message.
    pub fn take(&self, error: &Error) -> Option<T> {
        self.remove(error.ticket().filter(|ticket| ticket.message == error.detail())?)
    }

    /// Takes the value that `error` or any of its causes stands for.
    pub fn take_cause(&self, error: &Error) -> Option<T> {
        self.remove(error.ticket()?)
    }

    fn remove(&self, ticket: &Ticket) -> Option<T> {
        let address = Arc::as_ptr(ticket.mark.as_ref()?).addr();
        self.kept.borrow_mut().remove(&address).map(|(_, value)| value)
    }

    /// Frees the values whose errors have been dropped. Call it when a call ends: with nothing to
    /// free it costs one load.
    #[inline]
    pub fn sweep(&self) {
        if self.dropped.load(Relaxed) != 0 {
            self.free_dropped();
        }
    }

    #[cold]
    fn free_dropped(&self) {
        /// Of a long list, this share may wait, so that sweeps take linear time in all.
        const ONE_IN: usize = 16;
        let mut kept = self.kept.borrow_mut();
        if self.dropped.load(Relaxed) < kept.len() / ONE_IN {
            return;
        }
        self.dropped.swap(0, core::sync::atomic::Ordering::Acquire);
        let gone = kept.iter().filter(|(_, (mark, _))| mark.strong_count() == 0);
        let gone: Vec<_> = gone.map(|(address, _)| *address).collect();
        let values: Vec<_> = gone.iter().map(|address| kept.remove(address)).collect();
        // Dropping a value may run code that comes back here.
        drop(kept);
        drop(values);
    }
}

impl<T> Default for Thrown<T> {
    fn default() -> Self {
        Self { kept: Locked::default(), dropped: Arc::default() }
    }
}

// The map would ask for `RefUnwindSafe`.
impl<T: core::panic::UnwindSafe> core::panic::UnwindSafe for Thrown<T> {}
