//! The registry, the cost of builds, and other libraries that wrap plain functions.

mod build_cost;
mod first_program;
mod peers;
mod project;
mod registry;

pub use build_cost::BUILD_COST;
pub use first_program::FIRST_PROGRAM;

pub fn rows() -> Vec<primop_bench_shared::Row> {
    peers::rows().into_iter().chain(registry::rows()).collect()
}
