use primop::{Object, builtin};

#[derive(Object)]
#[primop(rename = "T")]
pub struct Thing;

#[builtin]
fn f(_thing: &Thing) {}

fn main() {}
