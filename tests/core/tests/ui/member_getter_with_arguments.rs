use primop::builtin;

#[builtin(getter)]
fn f(_x: i64, _y: i64) {}

fn main() {}
