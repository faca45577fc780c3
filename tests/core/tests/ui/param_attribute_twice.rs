use primop::builtin;

#[builtin]
fn f(#[default] #[default] _x: i64) {}

fn main() {}
