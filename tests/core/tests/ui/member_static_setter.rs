use primop::builtin;

#[builtin(owner = "Num", static, setter)]
fn f(_x: i64) {}

fn main() {}
