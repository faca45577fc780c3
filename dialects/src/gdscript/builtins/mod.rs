//! All that scripts can call, a file for each category.

mod arithmetic;
mod interpolation;
mod rounding;
mod trigonometry;

pub(super) const LIBRARY: primop::Library = primop::library![
    mod arithmetic::group,
    mod interpolation::group,
    mod rounding::group,
    mod trigonometry::group,
];
