use primop::Object;

#[derive(Object)]
#[primop(contents)]
pub enum Thing {
    One,
}

fn main() {}
