#[primop::builtin]
fn score(#[state] #[primop(name = "total")] score: &u32) -> u32 {
    *score
}

fn main() {}
