#[derive(primop::Object)]
pub struct Log {
    #[primop(get)]
    file: std::fs::File,
}

fn main() {}
