#[derive(primop::Union)]
#[primop(tag = "kind")]
pub enum Shape {
    Rect(#[primop(name = "width")] f64, f64),
}

fn main() {}
