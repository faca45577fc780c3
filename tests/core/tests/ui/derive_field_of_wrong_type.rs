use primop::Record;

#[derive(Record)]
#[primop(argument_only)]
pub struct Thing {
    pub file: std::fs::File,
}

fn main() {}
