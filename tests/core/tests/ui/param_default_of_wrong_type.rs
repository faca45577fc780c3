use primop::builtin;

#[builtin]
fn f(#[default(1.5)] _x: i64) {}

fn main() {}
