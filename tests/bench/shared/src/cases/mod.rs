//! The calls that are measured, as data that each VM turns into its own values or scripts.

mod case;
mod script;
mod table;

pub use case::{Call, Case, Data};
pub use script::{Language, Script};
pub use table::cases;
pub(crate) use table::{list, table};
