//! Further types that a builtin can take and return, and the traits behind objects and callbacks.

pub use crate::callback::CallbackArgs;
pub use crate::convert::{IntoArgs, Multi};
pub use crate::lazy::Lazy;
pub use crate::object::{ObjectType, Trace, Tracer, WeakObject};
pub use crate::prepared::Prepared;
pub use crate::standard::Parsed;
#[cfg(feature = "serde")]
pub use crate::standard::Serde;
pub use crate::value::{Function, List, Map};
pub use crate::view::Callable;
#[cfg(feature = "decimal")]
#[doc(no_inline)]
pub use rust_decimal::Decimal;
