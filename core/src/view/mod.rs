//! Views: the public face of a call's [`Frame`](crate::frame::Frame) and of its values.

mod callable;
mod elements;
mod fitting;
mod list;
mod map;
mod plain;
mod scope;
mod value;

pub use callable::Callable;
pub use list::ListView;
pub use map::MapView;
pub use scope::Scope;
pub(crate) use scope::{export, with_scope};
pub(crate) use value::Origin;
pub use value::ValueView;
