use primop::builtin;

pub struct Thing;

impl Thing {
    #[builtin]
    pub fn f(&self) {}
}

fn main() {}
