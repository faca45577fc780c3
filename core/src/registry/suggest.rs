//! Help with names that were not found.

use alloc::format;
use alloc::string::String;
use arrayvec::ArrayVec;

const LONGEST: usize = 64;

/// The start of a name that a script gave, fit to quote in a message.
pub(crate) fn excerpt(name: &str) -> String {
    let shown = name.char_indices().nth(LONGEST).map_or(name, |(end, _)| &name[..end]);
    let dots = if shown.len() < name.len() { "..." } else { "" };
    format!("{}{dots}", shown.escape_debug())
}

/// A clause that suggests the nearest known name, or nothing if none is near.
pub(crate) fn hint<'a>(name: &str, mut known: impl Iterator<Item = &'a str>) -> String {
    hint_among(name, &mut known)
}

fn hint_among(name: &str, known: &mut dyn Iterator<Item = &str>) -> String {
    let wanted = folded(name);
    let nearest = known.map(|known| (distance(&wanted, &folded(known)), known)).min();
    match nearest {
        Some((edits, known)) if edits <= wanted.len().div_ceil(3) && edits < wanted.len() => {
            format!("; did you mean `{known}`?")
        }
        _ => String::new(),
    }
}

/// The start of a name, in lower case.
#[inline(never)]
fn folded(name: &str) -> ArrayVec<char, LONGEST> {
    let mut folded = ArrayVec::new();
    for letter in name.chars().take(LONGEST) {
        folded.extend(letter.to_lowercase().next());
    }
    folded
}

/// Counts the insertions, deletions, substitutions and swaps of neighbours between two names.
fn distance(a: &[char], b: &[char]) -> usize {
    let mut row: [usize; LONGEST + 1] = core::array::from_fn(|j| j);
    let mut previous = row;
    for i in 0..a.len() {
        let older = core::mem::replace(&mut previous, row);
        row[0] = i + 1;
        for j in 0..b.len() {
            let substituted = previous[j] + usize::from(a[i] != b[j]);
            row[j + 1] = substituted.min(previous[j + 1] + 1).min(row[j] + 1);
            if i > 0 && j > 0 && a[i] == b[j - 1] && a[i - 1] == b[j] {
                row[j + 1] = row[j + 1].min(older[j - 1] + 1);
            }
        }
    }
    row[b.len()]
}
