use primop::builtin;

#[builtin(dialect = [])]
fn f() {}

fn main() {}
