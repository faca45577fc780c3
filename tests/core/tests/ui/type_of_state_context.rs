use primop::{Context, builtin};

#[builtin]
fn reset(#[state] _context: &mut Context) {}

fn main() {}
