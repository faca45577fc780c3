#[derive(primop::Union)]
#[primop(tag = "kind")]
pub enum Shape {
    Circle { kind: u8 },
}

fn main() {}
