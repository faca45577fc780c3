#[derive(Clone, primop::Host)]
enum Val {
    #[primop(null)]
    Nil,
}

fn main() {}
