use primop::builtin;

#[builtin]
fn scale(#[cfg_attr(any(), default(2))] _factor: i64) {}

fn main() {}
