//! The order in which `to_json` and `var2str` write a Dictionary's keys.

use super::{Variant, VariantType, Walk};
use crate::gdscript::number::are_near;
use primop::{Result, ValueView};

/// Reorders entries by their keys. Keys that have no order among themselves keep their places.
pub(crate) fn by_key<'e, 'a>(
    walk: &Walk<'a>,
    entries: &'e [(ValueView<'a>, ValueView<'a>)],
) -> Result<impl Iterator<Item = &'e (ValueView<'a>, ValueView<'a>)> + use<'e, 'a>> {
    let keys = entries.iter().map(|(key, _)| walk.read(key)).collect::<Result<Vec<_>>>()?;
    let mut order: Vec<_> = (0..keys.len()).collect();
    merge_sort(&mut order, &|a, b| precedes(&keys[a], &keys[b]));
    Ok(order.into_iter().map(|index| &entries[index]))
}

fn precedes(a: &Variant<'_, '_>, b: &Variant<'_, '_>) -> bool {
    match (a, b) {
        _ if a.ty() != b.ty() => a.ty() < b.ty(),
        (Variant::Bool(a), Variant::Bool(b)) => a < b,
        (Variant::Int(a), Variant::Int(b)) => a < b,
        (Variant::Float(a), Variant::Float(b)) => a < b,
        (Variant::String(a), Variant::String(b)) => a < b,
        (Variant::Compound(a), Variant::Compound(b))
            if matches!(a.ty(), VariantType::Vector2 | VariantType::Vector3) =>
        {
            let last = a.len() - 1;
            let deciding = (0..last).find(|axis| !are_near(a[*axis], b[*axis])).unwrap_or(last);
            a[deciding] < b[deciding]
        }
        _ => false,
    }
}

/// The standard sorts may panic on an order that is not total, and NaN and near vectors make one.
fn merge_sort(items: &mut [usize], precedes: &dyn Fn(usize, usize) -> bool) {
    // The engine sorts this many by insertion, so doing the same gives its answer even then.
    const SHORT: usize = 16;
    if items.len() <= SHORT {
        for end in 1..items.len() {
            let is_passed = |other: &&usize| precedes(items[end], **other);
            let passed = match is_passed(&&items[0]) {
                true => end,
                false => items[..end].iter().rev().take_while(is_passed).count(),
            };
            items[end - passed..=end].rotate_right(1);
        }
        return;
    }
    let mut front = items[..items.len() / 2].to_vec();
    let mut back = front.len();
    merge_sort(&mut front, precedes);
    merge_sort(&mut items[back..], precedes);
    let mut place = 0;
    for item in front {
        while back < items.len() && precedes(items[back], item) {
            items[place] = items[back];
            (place, back) = (place + 1, back + 1);
        }
        items[place] = item;
        place += 1;
    }
}
