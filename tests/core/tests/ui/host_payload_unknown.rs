#[derive(Clone, primop::Host)]
enum Val {
    Date(Date),
}

#[derive(Clone)]
struct Date;

fn main() {}
