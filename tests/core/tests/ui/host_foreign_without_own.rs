#[derive(Clone, primop::Host)]
enum Val {
    #[primop(foreign)]
    Int(i64),
}

fn main() {}
