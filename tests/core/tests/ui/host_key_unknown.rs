#[derive(Clone, primop::Host)]
enum Val {
    Map(std::collections::BTreeMap<Symbol, Val>),
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Symbol;

fn main() {}
