use primop::builtin;

#[builtin(name = "plus", operator = "+")]
fn f(_x: i64) {}

fn main() {}
