#[primop::builtin(deprecated(note = "use another"))]
fn old() {}

fn main() {}
