#[primop::builtin(getter)]
async fn size(path: &str) -> usize {
    path.len()
}

fn main() {}
