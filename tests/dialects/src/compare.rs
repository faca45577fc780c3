//! Compares a reply with a recorded case. `tests/platforms` includes this file too.

use serde_json::{Value as Json, json};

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
    let bits = float.to_bits() as i64;
    if bits < 0 { bits ^ i64::MAX } else { bits }
}
