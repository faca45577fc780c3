use primop::builtin;

#[builtin]
fn f(g: primop::Callable<'_>) -> primop::Result<()> {
    g.call(1)
}

fn main() {}
