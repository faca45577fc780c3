use primop::builtin;

#[builtin]
pub struct Thing;

fn main() {}
