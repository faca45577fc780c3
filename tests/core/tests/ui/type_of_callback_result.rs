use primop::builtin;

#[builtin]
fn f(g: primop::Callable<'_>) -> primop::Result<()> {
    g.call::<std::fs::File>(()).map(drop)
}

fn main() {}
