#[derive(primop::Object)]
pub struct Meters(#[primop(get)] f64);

fn main() {}
