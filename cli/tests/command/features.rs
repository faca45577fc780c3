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
            "(method; uses the object up)",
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

#[primop::builtins(dialect = "waits", unlinked)]
mod waits {
    use std::task::Poll;

    thread_local!(pub static IS_IN_RUNTIME: std::cell::Cell<bool> = const { std::cell::Cell::new(false) });

    /// Needs a runtime, and is woken by another thread.
    ///
    /// ```primop
    /// fetch(2, times: 3) => 6
    /// ```
    #[builtin]
    async fn fetch(
        number: u8,
        #[named]
        #[default(1)]
        times: u8,
    ) -> u32 {
        assert!(IS_IN_RUNTIME.get(), "there is no runtime");
        let mut has_waited = false;
        std::future::poll_fn(|task| {
            if std::mem::replace(&mut has_waited, true) {
                return Poll::Ready(u32::from(number) * u32::from(times));
            }
            let waker = task.waker().clone();
            std::thread::spawn(|| waker.wake());
            Poll::Pending
        })
        .await
    }

    /// Never ends.
    #[builtin]
    async fn forever(#[state] _held: &mut primop::Output) {
        std::future::pending().await
    }

    pub fn runtime(call: std::pin::Pin<&mut dyn Future<Output = ()>>) {
        IS_IN_RUNTIME.set(true);
        pollster::block_on(call);
        IS_IN_RUNTIME.set(false);
    }
}

#[test]
fn async_builtins_need_no_setup() {
    #[primop::builtin(dialect = "shop", unlinked)]
    fn initial(text: &str) -> Option<char> {
        text.chars().next()
    }
    let library = primop::library![..shop::LIBRARY, initial];
    let run = run_on(library, &["eval", "shop", r#"deliver("tea", initial)"#], "");
    assert_eq!(run.out, "\"signed by t\"\n");
    assert_has(&answer(&["list", "--search", "deliver"]), &["-> str  # async"]);
}

#[test]
fn async_builtins_run_on_the_users_executor() {
    let builder = Registry::builder().add(primop::library![mod waits]);
    let command = primop_cli::Command::new().registry(builder.clone());
    let run = |command: &primop_cli::Command, args: &[&str]| {
        let (mut out, mut err) = (Vec::new(), Vec::new());
        command.run_with(args, &b"{\"name\":\"fetch\",\"args\":[7]}"[..], &mut out, &mut err);
        String::from_utf8([out, err].concat()).unwrap()
    };
    assert_has(&run(&command, &["batch"]), &["there is no runtime"]);
    assert_has(
        &run(&command.clone().executor(|_| {}), &["batch"]),
        &["the executor returned before"],
    );
    let command = command.executor(waits::runtime);
    assert_eq!(run(&command, &["batch"]), "{\"ok\":7}\n");
    assert_eq!(run(&command, &["eval", "waits", "fetch(fetch(2), times: 4)"]), "8\n");
    assert_has(&run(&command, &["check"]), &["1 example", "0 problems"]);

    let report = Sweep::new(&builder.build().unwrap()).executor(waits::runtime).calls(8).run();
    assert!(report.is_ok(), "{report}");
    assert_has(
        &report.to_string(),
        &["forever: accepted no call: it was cancelled after waiting for 10ms"],
    );
}
