use primop::builtin;

#[builtin]
fn f(#[named] _: i64) {}

fn main() {}
