use primop::builtin;

#[builtin]
fn f(_files: Vec<std::fs::File>) {}

fn main() {}
