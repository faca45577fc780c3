//! Shared parts of the tests in `tests/`.

use primop::{Registry, RegistryBuilder};
use primop_cli::Command;
use serde_json::{Value as Json, json};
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

/// Whether a reply is what a case expects.
pub fn holds(case: &Json, reply: &Json) -> bool {
    let wrote = |stream| {
        case.get(stream).is_none_or(|want| want == reply.get(stream).unwrap_or(&json!("")))
    };
    if !wrote("out") || !wrote("err") {
        return false;
    }
    if let Some(want) = case.get("ok") {
        return reply
            .get("ok")
            .is_some_and(|got| same(want, got, case["ulps"].as_u64().unwrap_or(0)));
    }
    let (want, Some(got)) = (&case["error"], reply.get("error")) else { return false };
    let kinds = want["kind"].as_array().map_or(std::slice::from_ref(&want["kind"]), Vec::as_slice);
    kinds.contains(&got["kind"])
        && ["code", "message"].iter().all(|key| want.get(key).is_none_or(|want| *want == got[key]))
}

fn same(want: &Json, got: &Json, ulps: u64) -> bool {
    match (want, got) {
        (Json::Number(a), Json::Number(b)) if a.is_f64() && b.is_f64() => {
            rank(a.as_f64().unwrap()).abs_diff(rank(b.as_f64().unwrap())) <= ulps
        }
        (Json::Array(a), Json::Array(b)) => {
            a.len() == b.len() && a.iter().zip(b).all(|(a, b)| same(a, b, ulps))
        }
        (Json::Object(a), Json::Object(b)) => {
            a.len() == b.len()
                && a.iter().all(|(key, a)| b.get(key).is_some_and(|b| same(a, b, ulps)))
        }
        _ => want == got,
    }
}

/// Orders floats so that neighbours differ by one. The two zeros are neighbours.
fn rank(float: f64) -> i64 {
    let bits = float.to_bits().cast_signed();
    if bits < 0 { bits ^ i64::MAX } else { bits }
}
