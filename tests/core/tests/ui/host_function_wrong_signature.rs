#[derive(Clone, primop::Host)]
enum Val {
    #[primop(function = apply)]
    Code(usize),
}

fn apply(_: &mut (), _: &usize, _: &[Val]) -> primop::Result<Val> {
    Ok(Val::Code(0))
}

fn main() {}
