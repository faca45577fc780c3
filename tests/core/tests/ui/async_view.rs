#[primop::builtin]
async fn send(_items: primop::ListView<'_>) {}

fn main() {}
