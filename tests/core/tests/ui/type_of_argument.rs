use primop::builtin;

#[builtin]
fn f(_file: std::fs::File) {}

fn main() {}
