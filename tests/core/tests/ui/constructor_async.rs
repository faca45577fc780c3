use primop::{Object, builtins};

#[derive(Object)]
struct Thing;

#[builtins]
impl Thing {
    #[builtin(constructor)]
    async fn f() {}
}

fn main() {}
