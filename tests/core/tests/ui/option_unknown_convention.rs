#[primop::builtin(rename_all = "camel")]
fn line_width() {}

fn main() {}
