use primop::builtin;

#[builtin]
fn f(#[default = 1] _x: i64) {}

fn main() {}
