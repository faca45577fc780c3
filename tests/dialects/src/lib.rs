//! Shared parts of the tests in `tests/`.

mod compare;

pub use compare::holds;

use primop::{Registry, RegistryBuilder};
use primop_cli::Command;
use serde_json::Value as Json;
use std::collections::BTreeMap;

/// The shipped dialects, and none of a test's own builtins.
pub fn shipped() -> RegistryBuilder {
    Registry::builder().add(primop_dialects::LIBRARY)
}

/// Runs a file of cases through `batch`, and panics with those that differ.
pub fn assert_conforms(file: &str) {
    let text = std::fs::read(format!("{}/cases/{file}.jsonl", env!("CARGO_MANIFEST_DIR"))).unwrap();
    let (mut out, mut err) = (Vec::new(), Vec::new());
    Command::new().registry(shipped()).run_with(["batch"], &text[..], &mut out, &mut err);
    let (cases, replies) = (lines(&text), lines(&out));
    assert!(!cases.is_empty());
    assert_eq!(cases.len(), replies.len(), "{}", String::from_utf8_lossy(&err));

    let failed: Vec<_> =
        (1..).zip(cases.iter().zip(&replies)).filter(|(_, (c, r))| !holds(c, r)).collect();
    let mut by_name = BTreeMap::new();
    for (_, (case, _)) in &failed {
        *by_name.entry(case["name"].as_str().unwrap()).or_insert(0) += 1;
    }
    for (line, (case, reply)) in failed.iter().take(10) {
        println!(
            "{file}.jsonl:{line}\nwant {:.300}\n got {:.300}",
            case.to_string(),
            reply.to_string()
        );
    }
    assert!(failed.is_empty(), "{} of {} cases differ: {by_name:?}", failed.len(), cases.len());
}

fn lines(text: &[u8]) -> Vec<Json> {
    serde_json::Deserializer::from_slice(text).into_iter().map(Result::unwrap).collect()
}
