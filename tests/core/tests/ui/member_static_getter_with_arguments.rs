use primop::builtin;

#[builtin(owner = "Num", static, getter)]
fn f(_x: i64) {}

fn main() {}
