use primop::builtin;

#[builtin(pure, effects(io))]
fn f() {}

fn main() {}
