pub struct Thing;

pub const ALL: primop::Library = primop::library![impl Thing];

fn main() {}
