use primop::builtin;

#[builtin]
fn f(#[named] _xs: primop::Rest<i64>) {}

fn main() {}
