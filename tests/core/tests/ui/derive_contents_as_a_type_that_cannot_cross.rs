#[derive(Clone, primop::Object)]
#[primop(contents = std::time::Instant)]
pub struct Start(std::time::Instant);

impl From<Start> for std::time::Instant {
    fn from(start: Start) -> Self {
        start.0
    }
}

impl From<std::time::Instant> for Start {
    fn from(instant: std::time::Instant) -> Self {
        Self(instant)
    }
}

fn main() {}
