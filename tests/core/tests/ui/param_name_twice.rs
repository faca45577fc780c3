#[primop::builtin]
fn area(width: f64, #[primop(name = "width")] height: f64) -> f64 {
    width * height
}

fn main() {}
