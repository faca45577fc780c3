#[primop::builtin(iter)]
fn up_to(last: u8) -> Vec<u8> {
    (0..last).collect()
}

fn main() {}
