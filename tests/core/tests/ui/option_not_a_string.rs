use primop::builtin;

#[builtin(dialect = game)]
fn f() {}

fn main() {}
