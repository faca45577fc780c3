use primop::builtin;

#[builtin(name)]
fn f() {}

fn main() {}
