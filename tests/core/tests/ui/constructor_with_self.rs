use primop::{Object, builtins};

#[derive(Object)]
struct Thing;

#[builtins]
impl Thing {
    #[builtin(constructor)]
    fn f(&self) {}
}

fn main() {}
