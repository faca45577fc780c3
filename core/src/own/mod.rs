//! Derived hosts, and the ways in which a builtin names a VM's own values and types.

pub(crate) mod derived;
mod macros;
pub(crate) mod payload;
pub(crate) mod wrappers;

use crate::frame::{OwnValues, Parts};
use derived::HostEnum;
use payload::{Change, Key, Payload};
