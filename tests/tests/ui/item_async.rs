use primop::builtin;

#[builtin]
async fn f() {}

fn main() {}
