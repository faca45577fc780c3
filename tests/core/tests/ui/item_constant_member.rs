use primop::builtin;

#[builtin(getter)]
const ONE: i64 = 1;

fn main() {}
