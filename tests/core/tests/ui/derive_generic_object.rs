use primop::Object;

#[derive(Object)]
pub struct Thing<'a>(pub &'a str);

fn main() {}
