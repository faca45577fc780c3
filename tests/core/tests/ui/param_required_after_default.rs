use primop::builtin;

#[builtin]
fn f(#[default] _x: i64, _y: i64) {}

fn main() {}
