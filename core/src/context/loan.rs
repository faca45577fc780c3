//! State that the application lends for a while.

use crate::raw::{self, Reference};
use crate::{Result, Scope};
use core::any::Any;

/// What can be lent to builtins as `#[state]`: a `&mut T`, or a `&T` that they can only read.
///
/// See [`Context::with_loan`](crate::Context::with_loan). The `T` need not be `Send`.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be lent to builtins",
    note = "lend a `&mut T` or a `&T`, where `T` is sized and holds no references"
)]
pub trait Lend: Reference {}

impl<T: Any> Lend for &T {}
impl<T: Any> Lend for &mut T {}

impl Scope<'_> {
    /// Lends `state` to the builtins that callbacks call while `run` runs, as
    /// [`Context::with_loan`](crate::Context::with_loan) does. This is how a builtin shares state that it holds as `&mut`.
    pub fn with_loan<R>(self, state: impl Lend, run: impl FnOnce() -> R) -> Result<R> {
        raw::with_loan(state, |loan| {
            self.frame().context()?.add_loan(loan);
            Ok(run())
        })
    }
}
