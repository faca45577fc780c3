//! Lists and maps, whether primop's or C's own.

use super::error::{guard, primop_error};
use super::pointer::answer;
use super::value::{PRIMOP_LIST, PRIMOP_MAP, PRIMOP_NONE, primop_value};
use super::word::{Word, wrong_kind};
use primop::{Error, Host, List, Map, Peek, Result, Value};

enum Place<'a> {
    Item(Word<'a>, usize),
    Entry(Word<'a>, Word<'a>),
}

fn check_index(index: impl TryInto<usize> + Copy + ToString, end: usize) -> Result<usize> {
    let outside = || Error::value(format_args!("index {} is outside the list", index.to_string()));
    index.try_into().ok().filter(|index| *index < end).ok_or_else(outside)
}

unsafe fn place<'a>(
    collection: *const primop_value,
    key: *const primop_value,
) -> Result<Place<'a>> {
    // SAFETY: each is NULL or a value.
    let (collection, key) = unsafe {
        (primop_value::read_at(collection, "collection")?, primop_value::read_at(key, "key")?)
    };
    match (collection.peek(), key.peek()) {
        (Peek::List, Peek::Int(index)) => {
            let index = check_index(index, collection.list_len(&mut None)?)?;
            Ok(Place::Item(collection, index))
        }
        (Peek::List, _) => Err(wrong_kind("key", "int for a list", &key)),
        (Peek::Map, _) => Ok(Place::Entry(collection, key)),
        _ => Err(wrong_kind("collection", "list or map", &collection)),
    }
}

/// Makes an empty `PRIMOP_LIST` or `PRIMOP_MAP`. One that comes to hold itself is never freed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn primop_collection_new(
    kind: u32,
    out: *mut primop_value,
) -> *mut primop_error {
    let made = match kind {
        PRIMOP_LIST => Ok(Value::from(List::default())),
        PRIMOP_MAP => Ok(Value::from(Map::default())),
        _ => Err(Error::value(format_args!("{kind} is not a kind of collection"))),
    };
    // SAFETY: it is NULL or a place for a value.
    unsafe { answer(out, || Ok(primop_value::new(&Word::Plain(made?)))) }
}

/// Counts the items of a list or the entries of a map.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn primop_len(
    collection: *const primop_value,
    out: *mut usize,
) -> *mut primop_error {
    // SAFETY: each pointer is NULL or as the header says.
    unsafe {
        answer(out, || {
            let collection = primop_value::read_at(collection, "collection")?;
            let vm = &mut None;
            match collection.peek() {
                Peek::List => collection.list_len(vm),
                Peek::Map => collection.map_len(vm),
                _ => Err(wrong_kind("collection", "list or map", &collection)),
            }
        })
    }
}

/// Reads a list's item by its index from 0, or a map's entry: `PRIMOP_NONE` if there is none.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn primop_get(
    collection: *const primop_value,
    key: *const primop_value,
    out: *mut primop_value,
) -> *mut primop_error {
    // SAFETY: each pointer is NULL or as the header says.
    unsafe {
        answer(out, || {
            let vm = &mut None;
            let found = match place(collection, key)? {
                Place::Item(list, index) => list.list_get(vm, index).map(Some),
                Place::Entry(map, key) => map.map_get(vm, &key),
            }?;
            Ok(found.as_ref().map_or(primop_value::bare(PRIMOP_NONE), primop_value::new))
        })
    }
}

/// Replaces a list's item, or sets a map's entry.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn primop_set(
    collection: *const primop_value,
    key: *const primop_value,
    value: *const primop_value,
) -> *mut primop_error {
    guard(|| {
        // SAFETY: each is NULL or a value.
        let (place, value) =
            unsafe { (place(collection, key)?, primop_value::read_at(value, "value")?) };
        let vm = &mut None;
        match place {
            Place::Item(list, index) => list.list_set(vm, index, value),
            Place::Entry(map, key) => map.map_insert(vm, key, value),
        }
    })
}

/// Inserts an item into a list, before `index`, which may be the length.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn primop_insert(
    list: *const primop_value,
    index: usize,
    value: *const primop_value,
) -> *mut primop_error {
    guard(|| {
        // SAFETY: each is NULL or a value.
        let (list, value) = unsafe {
            (primop_value::read_at(list, "list")?, primop_value::read_at(value, "value")?)
        };
        let Peek::List = list.peek() else { return Err(wrong_kind("list", "list", &list)) };
        let index = check_index(index, list.list_len(&mut None)?.saturating_add(1))?;
        list.list_insert(&mut None, index, value)
    })
}

/// Takes out a list's item, or a map's entry if there is one.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn primop_remove(
    collection: *const primop_value,
    key: *const primop_value,
) -> *mut primop_error {
    guard(|| {
        // SAFETY: each is NULL or a value.
        let place = unsafe { place(collection, key) }?;
        let vm = &mut None;
        match place {
            Place::Item(list, index) => list.list_remove(vm, index).map(drop),
            Place::Entry(map, key) => map.map_remove(vm, &key).map(drop),
        }
    })
}

/// Makes a list of a map's keys, in order.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn primop_keys(
    map: *const primop_value,
    out: *mut primop_value,
) -> *mut primop_error {
    // SAFETY: each pointer is NULL or as the header says.
    unsafe {
        answer(out, || {
            let map = primop_value::read_at(map, "map")?;
            let Peek::Map = map.peek() else { return Err(wrong_kind("map", "map", &map)) };
            let keys = map.map_entries(&mut None)?.into_iter().map(|it| it.0.stored());
            Ok(primop_value::new(&Word::Plain(Value::List(keys.collect()))))
        })
    }
}
