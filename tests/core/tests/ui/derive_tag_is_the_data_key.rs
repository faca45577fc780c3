#[derive(primop::Union)]
#[primop(tag = "value")]
pub enum Shape {
    Circle(f64),
}

fn main() {}
