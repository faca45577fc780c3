#[derive(Clone, primop::Host)]
enum Val {
    Nil,
}

fn main() {}
