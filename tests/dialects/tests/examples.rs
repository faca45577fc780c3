//! Every shipped builtin has docs and an example, and the examples hold.

use primop_cli::Examples;
use primop_dialect_tests::shipped;

#[test]
fn doc_examples_hold() {
    Examples::new(&shipped().build().unwrap()).require_examples().assert();
}
