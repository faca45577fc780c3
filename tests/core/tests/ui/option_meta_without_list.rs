use primop::builtin;

#[builtin(meta = 3)]
fn roll() {}

fn main() {}
