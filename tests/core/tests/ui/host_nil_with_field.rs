#[derive(Clone, primop::Host)]
enum Val {
    #[primop(nil)]
    Nil(i64),
}

fn main() {}
