use primop::Record;

#[derive(Record)]
#[primop(argument_only, result_only)]
pub struct Thing {}

fn main() {}
