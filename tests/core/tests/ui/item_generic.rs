use primop::builtin;

#[builtin]
fn f<T>(_x: T) {}

fn main() {}
