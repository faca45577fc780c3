#[primop::builtin]
async fn wait(#[state] _scope: primop::Scope<'_>) {}

fn main() {}
