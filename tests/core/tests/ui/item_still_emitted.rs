use primop::builtin;

#[builtin(dialekt = "game")]
fn f(#[default(1)] x: i64) -> i64 {
    x
}

pub const ALL: primop::Library = primop::library![f];

pub fn caller() -> i64 {
    f(2)
}

fn main() {}
