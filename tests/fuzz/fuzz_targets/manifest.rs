#![no_main]

use primop::Registry;
use primop_cli::Command;
use serde_json::Value as Json;
use std::collections::BTreeMap;
use std::sync::LazyLock;

#[allow(dead_code)]
#[path = "../../../cli/tests/command/sample.rs"]
mod sample;

static STORED: LazyLock<Json> = LazyLock::new(|| {
    serde_json::from_str(include_str!("../../../cli/tests/fixtures/manifest-v1.json")).unwrap()
});

/// The JSON pointers of the stored manifest's parts, in groups that can stand in for one another.
static PLACES: LazyLock<Vec<Vec<String>>> = LazyLock::new(|| {
    let (mut groups, mut pending) =
        (BTreeMap::<_, Vec<_>>::new(), vec![(String::new(), String::new())]);
    while let Some((place, role)) = pending.pop() {
        match STORED.pointer(&place).unwrap() {
            Json::Object(fields) => {
                pending.extend(fields.keys().map(|key| (format!("{place}/{key}"), key.clone())))
            }
            Json::Array(items) => pending
                .extend((0..items.len()).map(|at| (format!("{place}/{at}"), format!("{role}[]")))),
            _ => {}
        }
        let is_type =
            ["returns", "item", "items[]", "members[]", "of", "value", "to"].contains(&&*role);
        groups.entry(if is_type { "type".into() } else { role }).or_default().push(place);
    }
    groups.into_values().filter(|group| group.len() > 1).collect()
});

fn diff(old: &[u8]) {
    let command = Command::new().registry(Registry::builder().add(sample::LIBRARY));
    assert!(command.run_with(["diff", "-"], old, std::io::sink(), std::io::sink()) <= 2);
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    diff(data);
    // Chance alone would never get past the reader, so the bytes also choose parts to copy.
    let mut manifest = STORED.clone();
    for &[group, from, to] in data.as_chunks().0.iter().take(24) {
        let group = &PLACES[usize::from(group) % PLACES.len()];
        let [from, to] = [from, to].map(|index| &group[usize::from(index) % group.len()]);
        if let (Some(part), Some(place)) =
            (manifest.pointer(from).cloned(), manifest.pointer_mut(to))
        {
            *place = part;
        }
    }
    diff(manifest.to_string().as_bytes());
});
