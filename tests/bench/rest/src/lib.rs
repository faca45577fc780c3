//! The registry, the cost of builds, and other libraries that wrap plain functions.

mod build_cost;
mod peers;
mod registry;

pub use build_cost::BUILD_COST;

pub fn rows() -> Vec<primop_bench_shared::Row> {
    peers::rows().into_iter().chain(registry::rows()).collect()
}
