#[derive(Clone, primop::Host)]
enum Val {
    #[primop(own, opaque)]
    Int(i64),
}

fn main() {}
