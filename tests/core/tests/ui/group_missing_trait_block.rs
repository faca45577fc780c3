pub struct Thing;

pub const ALL: primop::Library = primop::library![impl Default for Thing];

fn main() {}
