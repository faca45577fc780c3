#[derive(Clone, primop::Host)]
#[primop(heap = Heap)]
enum Val {
    Int(i64),
}

fn main() {}
