#[derive(Clone, primop::Host)]
enum Val {
    #[primop(own)]
    Date(i64, i64),
}

fn main() {}
