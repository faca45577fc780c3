#[primop::builtin]
fn halt() -> ! {
    panic!()
}

fn main() {}
