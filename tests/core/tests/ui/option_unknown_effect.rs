use primop::builtin;

#[builtin(effects(disk))]
fn f() {}

fn main() {}
