use primop::builtin;

#[builtin]
fn f() -> std::time::Instant {
    std::time::Instant::now()
}

fn main() {}
