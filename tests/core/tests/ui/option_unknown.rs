use primop::builtin;

#[builtin(dialekt = "game")]
fn f() {}

fn main() {}
