use primop::Record;

#[derive(Record)]
pub struct Thing<T> {
    pub value: T,
}

fn main() {}
