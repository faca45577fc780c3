use primop::{builtin, builtins};

#[builtins]
pub mod group {
    #[builtin]
    pub struct Thing;

    #[builtin]
    pub fn f(#[default] _x: i64) {}
}

fn main() {}
