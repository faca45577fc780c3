//! A C API through which a VM in C or C++ lists, inspects and calls
//! [primop](https://docs.rs/primop) builtins.
//!
//! Write a crate with `crate-type = ["staticlib", "cdylib"]` that names its builtins in
//! [`export_registry!`]. The library that it builds holds the whole API, which [`HEADER`] declares.
//!
//! ```
//! use primop::{Registry, builtin, library};
//!
//! #[builtin(dialect = "game")]
//! fn damage(attack: u16, armour: u16) -> u16 {
//!     attack.saturating_sub(armour)
//! }
//!
//! primop_c::export_registry!(game_registry, Registry::builder().add(library![damage]).build());
//! # fn main() {}
//! ```
//!
//! ```c
//! PRIMOP_DECLARE_REGISTRY(game_registry);
//!
//! primop_registry *registry;
//! primop_error *error = game_registry(&registry);
//! ```

mod call;
mod catalog;
mod class;
mod collection;
mod function;
mod host;
mod native;
mod stack;
mod state;
mod sys;
mod value;

pub use native::Native;
pub use sys::lend;

/// The text of `primop.h`, for a build script to write where the C compiler finds it.
pub const HEADER: &str = include_str!("../include/primop.h");

/// Defines the C function `primop_error *name(primop_registry **out)`, which evaluates a
/// `primop::Result<Registry>`.
///
/// Add builtins by their paths, with [`library!`](primop::library). `Registry::collect` finds none
/// in a static library unless that is linked with `--whole-archive`.
///
/// As with any exported symbol, the name must be one that nothing else in the program has.
#[macro_export]
macro_rules! export_registry {
    ($name:ident, $registry:expr $(,)?) => {
        $crate::__export!($name, new_registry, Registry, $registry);
    };
}

/// Defines the C function `primop_error *name(primop_context **out)`, which evaluates a
/// `primop::Result<Context>`. It is for builtins whose state has no `Default`.
///
/// ```
/// struct Level(u8);
///
/// primop_c::export_context!(game_context, Ok(primop::Context::new().with(Level(1))));
/// ```
///
/// The expression is safe code:
///
/// ```compile_fail,E0133
/// primop_c::export_context!(game_context, Ok(primop::Context::new().with(*[1].get_unchecked(9))));
/// ```
#[macro_export]
macro_rules! export_context {
    ($name:ident, $context:expr $(,)?) => {
        $crate::__export!($name, new_context, Context, $context);
    };
}

#[doc(hidden)]
#[macro_export]
macro_rules! __export {
    ($name:ident, $new:ident, $ty:ident, $made:expr) => {
        const _: () = {
            // A function of its own, so that the user's expression is in no unsafe context.
            fn __primop_make() -> $crate::__private::Result<$crate::__private::$ty> {
                $made
            }

            #[unsafe(export_name = ::core::stringify!($name))]
            unsafe extern "C" fn __primop_export(
                out: *mut ::core::ffi::c_void,
            ) -> *mut ::core::ffi::c_void {
                // SAFETY: the header declares `out` as a place for a pointer, or NULL.
                unsafe { $crate::__private::$new(out.cast(), __primop_make) }.cast()
            }
        };
    };
}

#[doc(hidden)]
pub mod __private {
    pub use crate::sys::{new_context, new_registry};
    pub use primop::{Context, Registry, Result};
}
