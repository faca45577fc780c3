//! All that uses Lua's C API. Five rules make it sound, and each is kept in one place.
//!
//! 1. *Values* (`hold`). A builtin may call into mlua, which then moves the running stack about. So
//!    no value is ever found by its index there. Each lives on a thread that belongs to one frame
//!    and never runs, and `Frame::enter` lets no `Word` outlive that frame or reach another.
//! 2. *Stack* (`frame`). On the running stack a step first asks for room, counts from the top, and
//!    leaves the top where it was.
//! 3. *Errors* (`frame`). Lua raises by `longjmp`, which skips destructors. Whatever can raise, if
//!    only for lack of memory, runs under `Frame::allocating` or where nothing is left to drop.
//! 4. *Lifetime* (`owned`). Lua owns all that its functions and userdata point to. Finalizing
//!    empties the place, and a running call has its own reference to what was there.
//! 5. *Threads* (`vm`). A `Vm` is used only under mlua's lock: by a C function, or by `Vm::locked`.
//!
//! A call comes in at `entry`, which reads its `args` into `word`s and gives them to primop. That
//! reaches Lua again through `host`, whose steps are in `read`, `push`, `table` and `call`.
#![allow(unsafe_code)]

mod actions;
mod args;
#[cfg(feature = "async")]
mod awaited;
mod bridge;
mod call;
mod classes;
mod empty;
mod entry;
mod frame;
mod function;
mod hold;
mod host;
mod members;
mod native;
mod outside;
mod owned;
mod probe;
mod push;
mod read;
#[cfg(feature = "async")]
mod relay;
#[cfg(feature = "async")]
mod seat;
#[cfg(feature = "async")]
mod shelf;
mod stack;
mod stored;
mod table;
#[cfg(feature = "async")]
mod task;
mod version;
mod vm;
mod word;

pub(crate) use bridge::refused;
pub(crate) use entry::{Action, Operands};
pub(crate) use members::Indexer;
pub(crate) use native::{give, take};
pub(crate) use version::IS_LUAU;
pub(crate) use vm::Vm;
