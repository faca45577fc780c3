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

mod api;

pub use api::{Native, lend};

/// The text of `primop.h`, for a build script to write where the C compiler finds it.
pub const HEADER: &str = include_str!("../include/primop.h");

/// Defines the C function `primop_error *name(primop_registry **out)`, which evaluates a
/// `primop::Result<Registry>`.
///
/// Add builtins by their paths, with [`library!`](primop::library). `Registry::collect` finds none
/// in a static library unless that is linked with `--whole-archive`.
#[macro_export]
macro_rules! export_registry {
    ($name:ident, $registry:expr $(,)?) => {
        $crate::__export!($name, new_registry, $registry);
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
#[macro_export]
macro_rules! export_context {
    ($name:ident, $context:expr $(,)?) => {
        $crate::__export!($name, new_context, $context);
    };
}

#[doc(hidden)]
#[macro_export]
macro_rules! __export {
    ($name:ident, $new:ident, $made:expr) => {
        const _: () = {
            #[unsafe(export_name = ::core::stringify!($name))]
            unsafe extern "C" fn __primop_export(
                out: *mut ::core::ffi::c_void,
            ) -> *mut ::core::ffi::c_void {
                let make = || $made;
                // SAFETY: C passes a place for a pointer, or NULL.
                unsafe { $crate::__private::$new(out.cast(), make) }.cast()
            }
        };
    };
}

#[doc(hidden)]
pub mod __private {
    pub use crate::api::{new_context, new_registry};
}
