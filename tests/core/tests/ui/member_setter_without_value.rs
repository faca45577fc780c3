use primop::builtin;

#[builtin(setter)]
fn f(_x: i64) {}

fn main() {}
