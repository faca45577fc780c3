use primop::{builtin, builtins};

#[builtins(name = "f")]
mod group {
    #[builtin]
    fn f() {}
}

fn main() {}
