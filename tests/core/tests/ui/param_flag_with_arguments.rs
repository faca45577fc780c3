use primop::builtin;

#[builtin]
fn f(#[named("y")] _x: i64) {}

fn main() {}
