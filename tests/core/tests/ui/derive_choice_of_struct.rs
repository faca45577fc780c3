use primop::Choice;

#[derive(Choice)]
pub struct Thing;

fn main() {}
