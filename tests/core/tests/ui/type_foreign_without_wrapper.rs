#[primop::builtin(foreign)]
fn age(since: &std::time::Instant) -> f64 {
    since.elapsed().as_secs_f64()
}

fn main() {}
