use primop::builtin;

#[builtin]
fn f(_x: impl Copy) {}

fn main() {}
