use primop::builtin;

#[builtin(operator)]
fn f(_x: i64) {}

fn main() {}
