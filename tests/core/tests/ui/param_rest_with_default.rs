use primop::builtin;

#[builtin]
fn f(#[default] _xs: primop::Rest<i64>) {}

fn main() {}
