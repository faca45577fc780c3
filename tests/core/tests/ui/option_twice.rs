use primop::builtin;

#[builtin(name = "a", name = "b")]
fn f() {}

fn main() {}
