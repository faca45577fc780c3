#[derive(primop::Object)]
#[primop(contents)]
pub struct Log {
    name: String,
    file: std::fs::File,
}

fn main() {}
