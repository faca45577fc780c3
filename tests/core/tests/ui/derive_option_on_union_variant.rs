use primop::Union;

#[derive(Union)]
pub enum Thing {
    #[primop(name = "n")]
    Number(i64),
}

fn main() {}
