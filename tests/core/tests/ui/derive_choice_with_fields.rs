use primop::Choice;

#[derive(Choice)]
pub enum Thing {
    Number(i64),
}

fn main() {}
