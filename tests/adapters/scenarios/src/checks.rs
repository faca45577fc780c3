//! The builtins with which scenarios check themselves.

use primop::{Value, builtins};

#[derive(Default)]
pub(crate) struct Checks {
    passed: usize,
    failures: Vec<String>,
    pub(crate) caught: Option<String>,
}

impl Checks {
    fn record(&mut self, has_passed: bool, failure: String) {
        let number = self.passed + self.failures.len() + 1;
        if has_passed {
            self.passed += 1;
        } else {
            self.failures.push(format!("check {number}: {failure}"));
        }
    }
}

/// The value with its maps sorted, since hosts differ in their order.
fn sorted(value: Value) -> Value {
    match value {
        Value::List(list) => Value::List(list.iter().map(sorted).collect()),
        Value::Map(map) => {
            let mut entries = map.to_vec();
            entries.sort_by_key(|(key, _)| key.to_string());
            Value::Map(entries.into_iter().map(|(key, value)| (key, sorted(value))).collect())
        }
        other => other,
    }
}

#[builtins(dialect = "shared")]
pub(crate) mod functions {
    use super::{Checks, Value, sorted};

    #[builtin]
    fn expect(#[state] checks: &mut Checks, literal: &str, value: Value) {
        let shown = sorted(value).to_string();
        checks.record(shown == literal, format!("got {shown}, not {literal}"));
    }

    #[builtin]
    fn caught(#[state] checks: &mut Checks, message: String) {
        checks.caught = Some(message);
    }

    /// Checks that the last error held each part of `pattern` between the stars.
    #[builtin]
    fn expect_caught(#[state] checks: &mut Checks, pattern: &str) {
        let caught = checks.caught.take();
        let holds_all = |message: &String| pattern.split('*').all(|part| message.contains(part));
        let has_passed = caught.as_ref().is_some_and(holds_all);
        checks.record(has_passed, format!("caught {caught:?}, not {pattern:?}"));
    }

    #[builtin]
    fn verdict(#[state] checks: &mut Checks) -> String {
        let checks = std::mem::take(checks);
        if checks.failures.is_empty() {
            format!("{} checks passed", checks.passed)
        } else {
            checks.failures.join("; ")
        }
    }
}
