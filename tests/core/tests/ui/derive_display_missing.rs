#[derive(primop::Object)]
#[primop(display)]
pub struct Point;

fn main() {}
