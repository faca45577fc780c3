//! The program depends on this crate but never names it, so it is not linked.

#[primop::builtin(dialect = "unnamed")]
fn lost() {}
