#[derive(Clone, primop::Host)]
enum Val {
    #[primop(own)]
    Start(Date),
    #[primop(own)]
    End(Date),
}

#[derive(Clone)]
struct Date;

fn main() {}
