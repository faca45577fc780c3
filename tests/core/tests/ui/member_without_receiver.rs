use primop::builtin;

#[builtin(method)]
fn f() {}

fn main() {}
