#![no_main]

mod echo;

use primop::{Context, Registry};
use std::sync::LazyLock;

static REGISTRY: LazyLock<Registry> =
    LazyLock::new(|| Registry::builder().add(echo::LIBRARY).build().unwrap());

libfuzzer_sys::fuzz_target!(|text: &str| {
    let eval = |text: &str| primop_cli::eval(&REGISTRY, "default", &mut Context::new(), text);
    let Ok(value) = eval(text) else { return };
    let literal = value.to_string();
    // Functions, and what lies past the limits, have no literal.
    if !literal.contains("<function>") && !literal.contains("...") {
        assert_eq!(eval(&literal).unwrap().to_string(), literal);
    }
});
