struct Maths;

#[primop::builtins]
impl Maths {
    #[builtin]
    fn zero() {}
}

fn main() {}
