use primop::builtin;

#[builtin]
fn f(list: primop::ListView<'_>) -> primop::Result<()> {
    list.push(std::time::Instant::now())
}

fn main() {}
