#[derive(Clone, primop::Host)]
enum Val {
    #[primop(name = "whole")]
    Int(i64),
}

fn main() {}
