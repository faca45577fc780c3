//! Views: how a builtin, which is not generic, uses values of a host type that it cannot name.
//!
//! Each call that needs more than scalars gets a `HostFrame<V>` on the stack. Views reach it as
//! `dyn Frame`, and hold the host's values as `dyn Node`.

mod callable;
mod erased;
mod frame;
mod host_frame;
mod list;
mod map;
mod measure;
mod scope;
mod value;

pub use callable::Callable;
pub(crate) use frame::Frame;
pub(crate) use host_frame::HostFrame;
pub use list::ListView;
pub use map::MapView;
pub use scope::Scope;
pub(crate) use scope::with_scope;
pub use value::ValueView;
