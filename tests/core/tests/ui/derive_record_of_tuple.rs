use primop::{Record, builtin};

#[derive(Record)]
pub struct Thing(i64);

#[builtin]
fn f(_thing: Thing) {}

fn main() {}
