use primop::builtins;

#[builtins]
pub fn f() {}

fn main() {}
