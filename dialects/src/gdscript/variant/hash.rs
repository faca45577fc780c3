//! Godot's hash of any value: djb2 over the parts, with a different start for some types.

use super::{Floats, Item, Pool, Variant, VariantType, Walk};
use crate::gdscript::engine::{Link, Status};
use primop::{Object, Result, ValueView};

const START: u32 = 5381;
/// The engine has two digits swapped for these types, and hashes must agree with it.
const SWAPPED_START: u32 = 5831;

fn step(hash: u32, item: u32) -> u32 {
    hash.wrapping_mul(33).wrapping_add(item)
}

pub(crate) fn hash<'a>(walk: &Walk<'a>, view: &ValueView<'a>) -> Result<u32> {
    let mut sum = START;
    match walk.read(view)? {
        Variant::Array(list) => {
            sum = step(sum, 0);
            walk.items(&list, |_, item| hash(walk, item).map(|item| sum = step(sum, item)))?;
        }
        Variant::Dictionary(map) => {
            sum = step(sum, VariantType::Dictionary as u32);
            walk.entries(&map, |entries| {
                for (key, value) in &entries {
                    sum = step(step(sum, hash(walk, key)?), hash(walk, value)?);
                }
                Ok(())
            })?;
        }
        leaf => sum = of_leaf(&leaf, walk.link),
    }
    Ok(sum)
}

fn of_leaf(variant: &Variant<'_, '_>, link: Link<'_>) -> u32 {
    match variant {
        Variant::Nil | Variant::Array(_) | Variant::Dictionary(_) => 0,
        Variant::Bool(flag) => (*flag).into(),
        Variant::Int(int) => *int as u32,
        Variant::Float(float) => step(START, mix(*float)),
        Variant::String(text) => of_text(text),
        Variant::Compound(floats) => of_compound(floats),
        Variant::NodePath(path) => {
            let names = path.all_names().filter(|name| !name.is_empty());
            names.fold(path.is_absolute().into(), |sum, name| sum ^ of_text(name))
        }
        Variant::Rid => step(START, 0),
        Variant::Object(object) => of_object(object, link),
        Variant::Pool(pool) => of_pool(pool),
    }
}

fn of_text(text: &str) -> u32 {
    text.chars().map(u32::from).fold(START, step)
}

fn of_bytes(bytes: impl Iterator<Item = u8>) -> u32 {
    bytes.map(u32::from).fold(START, step)
}

fn of_components(start: u32, components: &[f32]) -> u32 {
    components.iter().map(|component| mix((*component).into())).fold(start, step)
}

fn of_compound(floats: &Floats) -> u32 {
    match floats.ty() {
        VariantType::Transform2D | VariantType::Basis => of_components(SWAPPED_START, floats),
        VariantType::Aabb => of_components(SWAPPED_START, &[0, 3, 1, 4, 2, 5].map(|i| floats[i])),
        VariantType::Transform => {
            of_components(SWAPPED_START, &[0, 1, 2, 9, 3, 4, 5, 10, 6, 7, 8, 11].map(|i| floats[i]))
        }
        _ => of_components(START, floats),
    }
}

fn of_pool(pool: &Pool<'_>) -> u32 {
    match pool {
        Pool::Bytes(_) | Pool::Ints(_) if pool.len() == 0 => step(START, 0),
        Pool::Reals(_) if pool.len() == 0 => step(START, mix(0.0)),
        Pool::Bytes(bytes) => of_bytes(bytes.iter().copied()),
        Pool::Ints(ints) => of_bytes(ints.0.iter().flat_map(|int| int.to_le_bytes())),
        Pool::Reals(reals) => of_bytes(reals.0.iter().flat_map(|real| real.to_le_bytes())),
        _ => pool.items().fold(SWAPPED_START, |sum, item| match item {
            Item::Int(int) => step(sum, int as u32),
            Item::String(text) => step(sum, of_text(text)),
            Item::Floats(floats) => of_components(sum, &floats),
        }),
    }
}

/// The engine hashes an address, which nothing could match, so any steady number will do.
fn of_object(object: &Object, link: Link<'_>) -> u32 {
    let number = match link.status(object) {
        Status::Live(id) => id as u32,
        Status::Freed => 0,
        Status::Foreign => object.identity() as u32,
    };
    step(START, number)
}

fn mix(float: f64) -> u32 {
    let mut bits = if float.is_nan() { 0x7ff8 << 48 } else { (float + 0.0).to_bits() };
    bits = (!bits).wrapping_add(bits << 18);
    bits = (bits ^ (bits >> 31)).wrapping_mul(21);
    bits ^= bits >> 11;
    bits = bits.wrapping_add(bits << 6);
    (bits ^ (bits >> 22)) as u32
}
