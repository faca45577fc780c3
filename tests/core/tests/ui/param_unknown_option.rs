#[primop::builtin]
fn double(#[primop(rename = "x")] value: f64) -> f64 {
    value * 2.0
}

fn main() {}
