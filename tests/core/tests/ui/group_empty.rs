use primop::builtins;

#[builtins]
pub mod group {
    pub fn f() {}
}

fn main() {}
