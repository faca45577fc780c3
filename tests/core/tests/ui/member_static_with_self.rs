use primop::{Object, builtin, builtins};

#[derive(Object)]
struct Thing;

#[builtins]
impl Thing {
    #[builtin(static)]
    fn f(&self) {}
}

fn main() {}
