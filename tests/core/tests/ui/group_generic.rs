use primop::{builtin, builtins};

pub struct Thing<T>(pub T);

#[builtins]
impl<T> Thing<T> {
    #[builtin]
    pub fn f() {}
}

fn main() {}
