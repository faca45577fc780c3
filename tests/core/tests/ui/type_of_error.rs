use primop::builtin;

pub struct Oops;

#[builtin]
fn f() -> Result<i64, Oops> {
    Err(Oops)
}

fn main() {}
