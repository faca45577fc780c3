#[derive(primop::Record)]
pub struct Size {
    #[primop(get)]
    width: u8,
}

fn main() {}
