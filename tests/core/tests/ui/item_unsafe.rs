use primop::builtin;

#[builtin]
unsafe fn f() {}

fn main() {}
