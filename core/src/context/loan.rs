//! State that the application lends for a while.
//!
//! Whoever has a context can move it anywhere, so a loan does not rely on being taken out again.
//! It is closed instead, in a header that it shares with each context that it was added to.
#![allow(unsafe_code)]

use super::Context;
use super::cell::{Header, StateCell};
use crate::sync::Flag;
use crate::{Result, Scope, Shared};
use core::any::{Any, TypeId};
use core::ptr::NonNull;
use core::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// What can be lent to builtins as `#[state]`: a `&mut T`, or a `&T` that they can only read.
///
/// See [`Context::with_loan`]. The `T` need not be `Send`.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be lent to builtins",
    note = "lend a `&mut T` or a `&T`, where `T` is sized and holds no references"
)]
pub trait Lend: sealed::Reference {}

impl<T: Any> Lend for &T {}
impl<T: Any> Lend for &mut T {}

mod sealed {
    use super::{Any, NonNull};

    pub trait Reference {
        type Target: Any;
        const IS_MUTABLE: bool;

        fn into_pointer(self) -> NonNull<Self::Target>;
    }

    impl<T: Any> Reference for &T {
        type Target = T;
        const IS_MUTABLE: bool = false;

        fn into_pointer(self) -> NonNull<T> {
            self.into()
        }
    }

    impl<T: Any> Reference for &mut T {
        type Target = T;
        const IS_MUTABLE: bool = true;

        fn into_pointer(self) -> NonNull<T> {
            self.into()
        }
    }
}

/// Who may use a state, and how.
pub(super) struct Terms {
    /// The thread that a loan is open on, or `ENDED`. Only that thread changes it.
    thread: AtomicUsize,
    allows_changes: bool,
}

const ENDED: usize = 0;

#[cfg(feature = "send")]
use crate::sync::this_thread;

/// A context cannot leave its thread.
#[cfg(not(feature = "send"))]
const fn this_thread() -> usize {
    1
}

impl Terms {
    pub(super) const fn owned() -> Self {
        Self { thread: AtomicUsize::new(ENDED), allows_changes: true }
    }

    #[inline]
    pub(super) fn is_open_here(&self) -> bool {
        self.thread.load(Relaxed) == this_thread()
    }

    pub(super) fn has_ended(&self) -> bool {
        self.thread.load(Relaxed) == ENDED
    }

    #[inline]
    pub(super) fn allows_changes(&self) -> bool {
        self.allows_changes
    }
}

/// A reference that builtins can use as `#[state]` until a closure returns.
pub(crate) struct Loan {
    type_id: TypeId,
    value: NonNull<dyn Any>,
    header: Shared<Header>,
}

impl Loan {
    /// Opens a loan of `state`, runs `run`, and closes the loan, also through a panic.
    pub(crate) fn during<S: Lend, R>(state: S, run: impl FnOnce(&Self) -> R) -> R {
        let terms = Terms { thread: this_thread().into(), allows_changes: S::IS_MUTABLE };
        let header = Shared::new(Header { flag: Flag::default(), terms });
        run(&Self { type_id: TypeId::of::<S::Target>(), value: state.into_pointer(), header })
    }

    /// Lets the builtins that this thread calls with `context` use the state. It hides any other
    /// of its type until the loan is closed.
    pub(crate) fn add_to(&self, context: &mut Context) {
        // SAFETY: `during` holds the reference until `drop` has closed the terms, and has seen that
        // the flag is not borrowed.
        context.add_loan(unsafe { StateCell::lent(self.type_id, self.value, self.header.clone()) });
    }
}

impl Scope<'_> {
    /// Lends `state` to the builtins that callbacks call while `run` runs, as
    /// [`Context::with_loan`] does. This is how a builtin shares state that it holds as `&mut`.
    pub fn with_loan<R>(self, state: impl Lend, run: impl FnOnce() -> R) -> Result<R> {
        Loan::during(state, |loan| {
            loan.add_to(&mut *self.frame().context()?);
            Ok(run())
        })
    }
}

impl Drop for Loan {
    fn drop(&mut self) {
        /// A second panic aborts the process.
        struct Abort;

        impl Drop for Abort {
            fn drop(&mut self) {
                panic!("a builtin still holds state whose loan has ended");
            }
        }

        self.header.terms.thread.store(ENDED, Relaxed);
        // A builtin that began within the loan has returned by now, unless a VM has switched
        // stacks under it. Going on would leave it a dangling reference.
        if self.header.flag.write().is_none() {
            let _abort = Abort;
            panic!("a loan cannot end here");
        }
    }
}
