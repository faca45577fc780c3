#[derive(primop::Object)]
#[primop(get)]
pub enum Light {
    On,
}

fn main() {}
