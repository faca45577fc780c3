use primop::builtin;

#[builtin(static)]
fn f() {}

fn main() {}
