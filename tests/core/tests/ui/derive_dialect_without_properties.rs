#[derive(primop::Object)]
#[primop(dialect = "game")]
pub struct Point;

fn main() {}
