#[derive(Clone, primop::Host)]
enum Val<'a> {
    #[primop(own)]
    Name(&'a str),
}

fn main() {}
