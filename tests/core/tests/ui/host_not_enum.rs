#[derive(Clone, primop::Host)]
struct Val(u64);

fn main() {}
