#[primop::builtin(iter)]
fn up_to(last: u8, step: usize) -> primop::Iter<u8> {
    primop::Iter::new((0..last).step_by(step))
}

fn main() {}
