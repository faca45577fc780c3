//! Conversions for types that the author does not own, built on the basic ones.

mod containers;
mod numbers;
mod parsed;
#[cfg(feature = "std")]
mod paths;
#[cfg(feature = "serde")]
mod serde;
mod time;

#[cfg(feature = "serde")]
pub use self::serde::Serde;
pub use parsed::Parsed;
