//! When two function pointers are the same.

use super::{RustFunction, rust_function};
use crate::sys::plain;
use crate::value::{Instance, scalar};
use primop::Peek;
use rhai::{Array, Blob, Dynamic, FnPtr, Map};
use std::hash::{BuildHasher, Hash, Hasher, RandomState};
use std::ptr;
use std::sync::LazyLock;

static KEYS: LazyLock<RandomState> = LazyLock::new(RandomState::new);

/// A pointer whose curried values nest deeper has no identity.
const MAX_DEPTH: usize = 32;

/// Rhai's pointers have no address, so this is a hash of the name, the captured variables and the
/// curried values. There is none if one of those is of a custom type.
pub(crate) fn identity(pointer: &FnPtr) -> Option<usize> {
    if let Some(function) = rust_function(pointer) {
        return Some(function.identity());
    }
    let mut hasher = KEYS.build_hasher();
    hash_pointer(pointer, &mut hasher, 0).map(|()| hasher.finish() as usize)
}

/// The identity of a pointer that has nothing curried.
pub(super) fn identity_of_name(name: &str) -> usize {
    KEYS.hash_one((name, 0_usize)) as usize
}

fn hash_pointer(pointer: &FnPtr, hasher: &mut impl Hasher, depth: usize) -> Option<()> {
    (pointer.fn_name(), pointer.curry().len()).hash(hasher);
    pointer.iter_curry().try_for_each(|value| hash(value, hasher, depth + 1))
}

fn hash(value: &Dynamic, hasher: &mut impl Hasher, depth: usize) -> Option<()> {
    if depth > MAX_DEPTH {
        return None;
    }
    if value.is_shared() {
        ptr::from_ref(&*value.read_lock::<Dynamic>()?).hash(hasher);
        return Some(());
    }
    value.type_id().hash(hasher);
    if let Some(items) = plain::<Array>(value) {
        items.len().hash(hasher);
        items.iter().try_for_each(|item| hash(item, hasher, depth + 1))?;
    } else if let Some(map) = plain::<Map>(value) {
        map.len().hash(hasher);
        map.keys().for_each(|key| key.hash(hasher));
        map.values().try_for_each(|item| hash(item, hasher, depth + 1))?;
    } else if let Some(pointer) = plain::<FnPtr>(value) {
        hash_pointer(pointer, hasher, depth)?;
    } else if let Some(instance) = plain::<Instance>(value) {
        instance.object.identity().hash(hasher);
    } else if let Some(RustFunction(function)) = plain(value) {
        function.hash(hasher);
    } else if let Some(bytes) = plain::<Blob>(value) {
        bytes.hash(hasher);
    } else if let Some(Peek::Float(float)) = scalar(value) {
        float.to_bits().hash(hasher);
    } else if value.is_variant() || value.is_timestamp() {
        return None;
    } else {
        value.hash(hasher);
    }
    Some(())
}
