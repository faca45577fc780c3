#[primop::builtin]
fn each(_visit: primop::Callback<'_, u8>) {}

fn main() {}
