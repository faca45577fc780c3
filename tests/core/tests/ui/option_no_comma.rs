use primop::builtin;

#[builtin(pure name = "a")]
fn f() {}

fn main() {}
