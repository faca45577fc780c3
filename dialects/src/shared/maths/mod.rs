//! The functions of floats whose results would otherwise vary with the platform or the compiler.
//!
//! The engines were recorded with glibc on x86-64, so that is used where it is at hand. All other
//! platforms share one portable set. `clippy.toml` keeps the dialects from going round this module.

// Each dialect uses a part.
#![allow(dead_code, unused_imports)]

#[cfg(all(
    target_arch = "x86_64",
    target_os = "linux",
    target_env = "gnu",
    not(feature = "portable-maths")
))]
#[path = "glibc.rs"]
mod library;
#[cfg(not(all(
    target_arch = "x86_64",
    target_os = "linux",
    target_env = "gnu",
    not(feature = "portable-maths")
)))]
#[path = "portable.rs"]
mod library;

pub(crate) use library::*;

// `f64::cbrt` may be linked to glibc's, which misses perfect cubes.
#[cfg(any(feature = "moo", feature = "wren"))]
pub(crate) use libm::cbrt;

// Rhai and mooR were recorded with Rust 1.95, which computes the next three by these identities.
// Other versions round differently.

pub(crate) fn asinh(x: f64) -> f64 {
    let (size, inverse) = (x.abs(), x.abs().recip());
    ln_1p(size + size / (hypot(1.0, inverse) + inverse)).copysign(x)
}

pub(crate) fn acosh(x: f64) -> f64 {
    if x < 1.0 { f64::NAN } else { ln(x + (x - 1.0).sqrt() * (x + 1.0).sqrt()) }
}

pub(crate) fn atanh(x: f64) -> f64 {
    ln_1p(2.0 * x / (1.0 - x)) * 0.5
}

/// By repeated squaring, as `f64::powi` does on Linux.
pub(crate) fn powi(base: f64, exponent: i32) -> f64 {
    let (mut power, mut square, mut bits) = (1.0, base, exponent.unsigned_abs());
    while bits != 0 {
        if bits & 1 == 1 {
            power *= square;
        }
        (square, bits) = (square * square, bits >> 1);
    }
    if exponent < 0 { 1.0 / power } else { power }
}
