#[derive(primop::Object)]
#[primop(contents)]
pub struct Log(std::fs::File);

fn main() {}
