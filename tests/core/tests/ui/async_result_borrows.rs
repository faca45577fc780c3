#[primop::builtin]
async fn trim(text: &str) -> &str {
    text.trim()
}

fn main() {}
