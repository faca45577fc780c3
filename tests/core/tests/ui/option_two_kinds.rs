use primop::builtin;

#[builtin(getter, method)]
fn f(_x: i64) {}

fn main() {}
