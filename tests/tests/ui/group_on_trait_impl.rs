use primop::{builtin, builtins};

pub struct Thing;

#[builtins]
impl Default for Thing {
    #[builtin]
    fn default() -> Self {
        Self
    }
}

fn main() {}
