//! Help with names that were not found.

use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;

const LONGEST: usize = 64;

/// The start of a name that a script gave, fit to quote in a message.
pub(crate) fn excerpt(name: &str) -> String {
    let shown: String = name.chars().take(LONGEST).collect();
    let dots = if shown.len() < name.len() { "..." } else { "" };
    format!("{}{dots}", shown.escape_debug())
}

/// A clause that suggests the nearest known name, or nothing if none is near.
pub(crate) fn hint<'a>(name: &str, known: impl Iterator<Item = &'a str>) -> String {
    let fold =
        |name: &str| name.chars().flat_map(char::to_lowercase).take(LONGEST).collect::<Vec<_>>();
    let wanted = fold(name);
    let nearest = known.map(|known| (distance(&wanted, &fold(known)), known)).min();
    match nearest {
        Some((edits, known)) if edits <= wanted.len().div_ceil(3) && edits < wanted.len() => {
            format!("; did you mean `{known}`?")
        }
        _ => String::new(),
    }
}

/// Counts the insertions, deletions, substitutions and swaps of neighbours between two names.
fn distance(a: &[char], b: &[char]) -> usize {
    let mut rows: [Vec<usize>; 3] = core::array::from_fn(|_| (0..=b.len()).collect());
    for i in 0..a.len() {
        rows.rotate_left(1);
        let [older, previous, row] = &mut rows;
        row[0] = i + 1;
        for j in 0..b.len() {
            let substituted = previous[j] + usize::from(a[i] != b[j]);
            row[j + 1] = substituted.min(previous[j + 1] + 1).min(row[j] + 1);
            if i > 0 && j > 0 && a[i] == b[j - 1] && a[i - 1] == b[j] {
                row[j + 1] = row[j + 1].min(older[j - 1] + 1);
            }
        }
    }
    rows[2][b.len()]
}
