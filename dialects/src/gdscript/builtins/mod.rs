//! All that scripts can call, a file for each category.

mod arithmetic;
mod colors;
mod debugging;
mod encoding;
mod interpolation;
mod objects;
mod printing;
mod random;
mod rounding;
mod trigonometry;
mod values;

pub(super) const LIBRARY: primop::Library = primop::library![
    mod arithmetic::group,
    mod colors::group,
    mod debugging::group,
    mod encoding::group,
    mod interpolation::group,
    mod objects::group,
    mod printing::group,
    mod random::group,
    mod rounding::group,
    mod trigonometry::group,
    mod values::group,
];
