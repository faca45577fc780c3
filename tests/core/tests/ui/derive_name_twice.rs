use primop::Choice;

#[derive(Choice)]
pub enum Thing {
    One,
    #[primop(name = "one")]
    Two,
}

fn main() {}
