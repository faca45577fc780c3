#[primop::builtin]
async fn send(_lines: primop::Rest<&str>) {}

fn main() {}
