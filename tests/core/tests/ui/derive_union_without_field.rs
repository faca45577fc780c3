use primop::Union;

#[derive(Union)]
pub enum Thing {
    Nothing,
}

fn main() {}
