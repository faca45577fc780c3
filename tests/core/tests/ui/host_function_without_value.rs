#[derive(Clone, primop::Host)]
enum Val {
    #[primop(function)]
    Code(usize),
}

fn main() {}
