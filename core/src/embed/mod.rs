//! What adapters for existing script VMs, and the editor stubs that describe them, have in common.
//!
//! A [`Selection`] chooses dialects and namespaces. Its [`Layout`] says which names scripts get,
//! and holds a [`Callee`] to run for each. A VM that calls builtins by handle needs none of this.
//!
//! ```
//! use primop::embed::Selection;
//! use primop::{Context, Registry, Value, builtin};
//!
//! #[builtin(dialect = "tape")]
//! fn end(items: Vec<i64>) -> Option<i64> {
//!     items.last().copied()
//! }
//!
//! let selection = Selection::new(&Registry::collect()?).dialect("tape").namespace("t");
//! let layout = selection.layout(|name| name == "end")?;
//! let namespace = &layout.namespaces()[0];
//! let item = &namespace.items()[0];
//! assert_eq!(namespace.name(), Some("t"));
//! assert_eq!((item.name(), item.identifier()), ("end", Some("end_")));
//!
//! let args = [Value::from(vec![1, 2])];
//! assert_eq!(item.function().unwrap().call(&mut (), &mut Context::new(), &args)?, 2.into());
//! # Ok::<(), primop::Error>(())
//! ```

mod args;
mod binder;
mod callee;
mod class;
mod context;
mod copies;
mod cycles;
mod defaults;
mod drive;
mod facts;
mod item;
mod iteration;
mod kept;
mod keywords;
mod language;
mod layout;
mod names;
mod operator;
mod panics;
mod runtime;
mod selection;
mod setup;
mod thrown;
mod trace_budget;
mod wrappers;

#[doc(inline)]
pub use crate::__setup_methods as setup_methods;
#[doc(no_inline)]
pub use crate::host::{ScopedVm, VmRequest};
#[cfg(feature = "std")]
pub use crate::object::DeepCopy;
#[cfg(feature = "send")]
pub use crate::sync::{
    hooks::{set_wait_check, set_wait_hook},
    waiters::after_fork,
};
pub use crate::value::HostFunction;
pub use args::Args;
pub use callee::{Callee, from_host, to_host};
pub use class::{ClassLayout, Member};
pub(crate) use context::CellContents;
pub use context::ContextCell;
pub use cycles::Cycles;
pub use item::Item;
pub use iteration::Iteration;
pub use kept::call_kept;
pub use language::Language;
pub use layout::{Layout, Namespace};
pub use names::identifiers;
pub use operator::{Operator, Side};
#[cfg(feature = "std")]
pub use panics::catch_panic;
pub use panics::panicked;
pub use runtime::Runtime;
pub use selection::Selection;
pub use setup::Setup;
pub use thrown::Thrown;
pub use trace_budget::TraceBudget;
pub use wrappers::Wrappers;
