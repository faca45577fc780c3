use primop::builtin;

#[builtin]
fn log(#[state] _sink: &mut dyn std::io::Write) {}

fn main() {}
