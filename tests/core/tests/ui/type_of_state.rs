use primop::builtin;

#[builtin]
fn f(#[state] _count: i64) {}

fn main() {}
