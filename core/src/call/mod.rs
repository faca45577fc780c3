//! Calling. A call takes the first of three routes that it can:
//!
//! 1. **direct** (`direct`): a plain function of numbers is called as it is.
//! 2. **match** (`overloads`): the arguments are tagged into slots, and the overload whose `pattern`
//!    takes them as they are runs its wrapper.
//! 3. **bind** (`bind`): keywords are placed, overloads ranked and values coerced, and then the same
//!    wrapper runs. Every call that is refused ends here.

pub(crate) mod ambiguity;
mod bind;
mod builtin;
mod direct;
mod ending;
mod overloads;
mod pattern;
mod resolve;
mod select;
mod site;

pub use builtin::Builtin;
pub(crate) use pattern::Pattern;
pub use resolve::Resolution;
pub use site::{CallSite, Operand};

/// Marks a branch as the rare one, so that it is neither fallen into nor computed ahead.
#[cold]
#[inline(always)]
fn rarely<T>(value: T) -> T {
    core::hint::black_box(());
    value
}
