#[derive(primop::Object)]
#[primop(foreign)]
pub struct Span(std::time::Instant, std::time::Instant);

fn main() {}
