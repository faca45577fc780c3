//! Iterators, typed callbacks, tagged enums and the like, in each part of the command.

use crate::{assert_has, export, run_on, shop};
use primop::Registry;
use primop_cli::{Examples, Sweep};

fn answer(args: &[&str]) -> String {
    let run = run_on(shop::LIBRARY, args, "");
    run.out + &run.err
}

#[test]
fn the_console_shows_what_has_no_literal() {
    let eval = |call| answer(&["eval", "shop", call]);
    assert_eq!(eval(r#"items(basket(["a", "b"]))"#), "<Iterator: [\"a\", \"b\"]>\n");
    assert!(eval("tickets()").ends_with(" 99, 100, ...]>\n"));
    assert_eq!(eval(r#"basket([], "Bo\n")"#), "<Basket: Bo\\n's basket>\n");
    assert_eq!(eval("change(1, 2)"), "[nil, \"too little\"]\n");
    assert_eq!(eval("sale()"), "<Discount>\n");
    assert_eq!(eval(r#"`#`(basket(["a"], twice: true))"#), "2\n");
    assert_eq!(eval(r#"owner(basket([]))"#), "\"Ann\"\n");
}

#[test]
fn batch_unrolls_iterators_within_the_limits() {
    let limits = || primop::Context::new().with(primop::Limits::new().with_max_items(9));
    #[primop::builtin(unlinked)]
    fn upto(last: u32) -> primop::Iter<u32> {
        primop::Iter::new(1..=last)
    }
    let builder = Registry::builder().add(primop::library![upto]);
    let calls = "{\"name\":\"upto\",\"args\":[3]}\n{\"name\":\"upto\",\"args\":[4000000000]}";
    let mut out = Vec::new();
    let command = primop_cli::Command::new().registry(builder).context(limits);
    assert_eq!(command.run_with(["batch"], calls.as_bytes(), &mut out, std::io::sink()), 0);
    assert_has(&String::from_utf8(out).unwrap(), &["{\"ok\":[1,2,3]}\n{\"error\":", "max_items"]);
}

#[test]
fn the_reference_shows_variants_callbacks_and_loops() {
    let declaration =
        r#"type Payment = {by: "cash"} | {by: "card", ending: int} | {by: "voucher", value: str}"#;
    assert_has(
        &answer(&["doc", "shop", "Payment"]),
        &[declaration, "cash: Coins and notes.", "`ending`: The last four"],
    );
    let markdown = export(shop::LIBRARY, "markdown", &[]);
    assert_has(
        &markdown,
        &[
            declaration,
            "price: function(str) -> float",
            "tickets() -> iter<int>",
            "used by loops",
            "Who carries it.",
        ],
    );
    assert!(!markdown.contains("PaymentCard"));
    assert_has(
        &export(shop::LIBRARY, "html", &[]),
        &["<a href=\"#shop/type/Payment\">", "Coins and notes."],
    );
}

#[test]
fn examples_and_the_sweep_reach_every_builtin() {
    let registry = Registry::builder().add(shop::LIBRARY).build().unwrap();
    Examples::new(&registry).assert();
    let report = Sweep::new(&registry).calls(40).run();
    assert!(report.is_ok() && !report.to_string().contains("accepted no call"), "{report}");
}

#[primop::builtins(dialect = "lazy", unlinked)]
mod lazy {
    /// Divides by each number from `from` down to zero.
    ///
    /// ```primop
    /// quotients(3) => [2, 3, ...]
    /// quotients(3) => [2, 4, ...]
    /// quotients(3) => [2]
    /// quotients(1) => [6]
    /// ```
    #[builtin]
    fn quotients(from: u8) -> primop::Iter<u8> {
        primop::Iter::new((0..=from).rev().map(|divisor| 6 / divisor))
    }
}

#[test]
fn faults_in_an_iterators_steps_are_found() {
    let registry = Registry::builder().add(primop::library![mod lazy]).build().unwrap();
    let report = Examples::new(&registry).run().to_string();
    assert_has(
        &report,
        &[
            "[2, 4, ...]\n    gave [2, 3]",
            "[2]\n    gave [2, 3]",
            "[6]\n    panicked",
            "3 problems",
        ],
    );
    assert_has(&Sweep::new(&registry).run().to_string(), &["divide by zero"]);
}
