use primop::builtin;

pub struct Dice;

#[builtin]
fn f(_dice: &mut Dice) {}

fn main() {}
