use primop::builtin;

#[builtin]
fn f(_xs: primop::Rest<i64>, _y: i64) {}

fn main() {}
