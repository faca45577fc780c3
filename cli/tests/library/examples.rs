use crate::registry;
use primop::{Context, Error, Object, Output, Result, Value, builtin, builtins, library};
use primop_cli::Examples;

#[derive(Default)]
pub struct Tally(i64);

/// A point.
///
/// ```primop
/// Point(1, 2) => Point(1.0, 2.0)
/// ```
#[derive(Clone, Object)]
#[primop(contents)]
struct Point(f64, f64);

#[builtins(dialect = "examples")]
mod right {
    use super::*;

    /// ```primop
    /// same(nan) => nan
    /// same(1.0000000001) ~> 1.0       # relative
    /// same([1e-13, inf]) ~> [0.0, inf]
    ///
    /// # Order does not count in a map.
    /// same({"a": 1, "b": 2}) => {"b": 2, "a": 1}
    /// same({{}: 1}) => {{}: 1}
    /// same() => error arity
    /// ```
    ///
    /// ```primop,ignore
    /// same(1) => 2
    /// ```
    ///
    /// ````text
    /// ```primop
    /// same(1) => 2
    /// ```
    /// ````
    #[builtin]
    fn same(x: Value) -> Value {
        x
    }

    /// ```primop
    /// tick()
    /// tick() => 2
    /// ```
    ///
    /// - In a list too, each fence starts afresh:
    ///   ```primop
    ///   tick() => 1
    ///   ```
    #[builtin]
    pub fn tick(#[state] tally: &mut Tally) -> i64 {
        tally.0 += 1;
        tally.0
    }

    /// ```primop
    /// shout("a") => nil out "a" err "!"
    /// shout("b") out "b"
    /// shout("") => error value E_EMPTY err "!"
    /// ```
    #[builtin]
    fn shout(#[state] output: &mut Output, text: &str) -> Result<()> {
        output.write_err("!")?;
        assert_ne!(text, "panic");
        if text.is_empty() {
            Err(Error::value("empty").with_code("E_EMPTY"))
        } else {
            output.write_out(text)
        }
    }

    /// The point at zero.
    #[builtin]
    fn origin() -> Point {
        Point(0.0, 0.0)
    }
}

/// ```primop
/// same(1) => 1.0
/// same(0.0) => -0.0
/// same(1.0000000001) => 1.0
/// same(1.00001) ~> 1.0
/// same(1e308) ~> inf
/// same(1) ~> 1.0
/// same(1.50d) => 1.5d
/// same([1]) => [1, 2]
/// same({"a": 1}) => {"b": 1}
/// origin() => Point(0.0, 1.0)
/// same(1) => error type
/// same() => error type
/// same()
/// same(1) => missing
/// shout("") => error value E_OTHER
/// shout("a") => nil out "b"
/// shout("a") => nil err ""
/// shout("panic")
/// same(1) = 1
/// same() => error airty
/// ```
#[builtin(dialect = "examples")]
fn wrong() {}

#[builtin(dialect = "examples")]
fn bare() {}

#[test]
fn right_examples_pass() {
    let report = Examples::new(&registry(library![mod right])).run();
    assert_eq!(report.to_string(), "13 examples, 0 problems");
}

#[test]
fn every_wrong_example_is_reported_with_its_place() {
    let registry = registry(library![mod right, wrong]);
    let entry = &registry.lookup("examples", "wrong").unwrap().entries()[0];
    let report = Examples::new(&registry).run();
    let reported: Vec<_> =
        report.problems().iter().map(|it| it.message().lines().nth(1).unwrap()).collect();
    assert_eq!(
        reported,
        entry.doc().lines().filter(|line| !line.starts_with("```")).collect::<Vec<_>>()
    );
    assert_eq!(
        report.problems()[0].to_string(),
        format!(
            "{}: examples wrong: an example is wrong\n    same(1) => 1.0\n    gave 1",
            entry.location()
        )
    );
    assert!(report.problems()[17].message().contains(concat!("panicked at ", file!())));
}

#[test]
fn missing_docs_and_examples_are_problems() {
    let examples = Examples::new(&registry(library![mod right, bare]));
    let messages = |examples: Examples| -> Vec<_> {
        examples
            .run()
            .problems()
            .iter()
            .map(|it| format!("{} {}", it.entry().unwrap().name(), it.message()))
            .collect()
    };
    assert_eq!(messages(examples.clone()), ["bare has no doc comment"]);
    assert_eq!(messages(examples.clone().allow_undocumented()), [""; 0]);
    assert_eq!(
        messages(examples.require_examples()),
        ["bare has no doc comment", "origin has no example"]
    );
}

#[test]
fn fences_start_from_the_given_context() {
    let examples =
        Examples::new(&registry(library![right::tick])).context(|| Context::new().with(Tally(10)));
    assert!(examples.run().to_string().contains("gave 12"));
}

#[test]
#[should_panic(expected = "the registry: is empty")]
fn an_empty_registry_does_not_pass() {
    Examples::new(&registry(library![])).assert();
}
