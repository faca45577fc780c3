use primop::builtin;

#[builtin(alias = "a", alias = "b")]
fn answer() {}

fn main() {}
