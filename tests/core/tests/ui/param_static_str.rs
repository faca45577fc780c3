#[primop::builtin]
fn greet(_name: &'static str) {}

fn main() {}
