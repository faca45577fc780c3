use primop::builtin;

#[builtin("wrapi")]
fn f() {}

fn main() {}
