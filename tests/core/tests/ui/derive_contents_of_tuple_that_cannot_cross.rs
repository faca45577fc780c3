#[derive(primop::Object)]
#[primop(contents)]
pub struct Log(String, std::time::Instant);

fn main() {}
