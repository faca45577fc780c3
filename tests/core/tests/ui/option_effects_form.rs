use primop::builtin;

#[builtin(effects = "io")]
fn f() {}

fn main() {}
