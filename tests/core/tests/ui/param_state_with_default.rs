use primop::builtin;

#[builtin]
fn f(#[state] #[default] _x: &i64) {}

fn main() {}
