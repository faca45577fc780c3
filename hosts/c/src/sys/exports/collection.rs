use crate::collection;
use crate::state::Origin;
use crate::sys::error::{guard, primop_error};
use crate::sys::pointer::answer;
use crate::sys::value::{PRIMOP_LIST, PRIMOP_MAP, primop_value};
use crate::value::Val;
use primop::{Error, List, Map, Value};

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
    // SAFETY: `out` is NULL or has room for a value, and what it held is not read.
    unsafe { answer(out, || Ok(primop_value::new(&Val::Plain(made?), &Origin::default()))) }
}

/// Counts the items of a list or the entries of a map.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn primop_len(
    collection: *const primop_value,
    out: *mut usize,
) -> *mut primop_error {
    // SAFETY: the collection is lent until this returns, and `out` is NULL or has room for a size.
    unsafe { answer(out, || collection::len(&primop_value::read_at(collection, "collection")?)) }
}

/// Reads a list's item by its index from 0, or a map's entry: `PRIMOP_NONE` if there is none.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn primop_get(
    collection: *const primop_value,
    key: *const primop_value,
    out: *mut primop_value,
) -> *mut primop_error {
    // SAFETY: both values are lent until this returns. `out` may be one of them, and is written
    // only once the item has an owner of its own.
    unsafe {
        answer(out, || {
            let (whole, origin) = primop_value::read_with_origin(collection, "collection")?;
            let item = collection::get(&whole, &primop_value::read_at(key, "key")?)?;
            Ok(primop_value::new_or_none(item, &origin))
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
        // SAFETY: all three are lent until this returns, and a collection copies the text it stores.
        let (whole, key, (value, origin)) = unsafe {
            let whole = primop_value::read_at(collection, "collection")?;
            let key = primop_value::read_at(key, "key")?;
            (whole, key, primop_value::read_with_origin(value, "value")?)
        };
        collection::set(&mut origin.upgrade(), &whole, key, value)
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
        // SAFETY: both are lent until this returns, and a list copies the text that it stores.
        let (list, (value, origin)) = unsafe {
            (primop_value::read_at(list, "list")?, primop_value::read_with_origin(value, "value")?)
        };
        collection::insert(&mut origin.upgrade(), &list, index, value)
    })
}

/// Takes out a list's item, or a map's entry if there is one.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn primop_remove(
    collection: *const primop_value,
    key: *const primop_value,
) -> *mut primop_error {
    guard(|| {
        // SAFETY: both are lent until this returns, and neither is stored.
        let (whole, key) = unsafe {
            (primop_value::read_at(collection, "collection")?, primop_value::read_at(key, "key")?)
        };
        collection::remove(&whole, &key)
    })
}

/// Makes a list of a map's keys, in order.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn primop_keys(
    map: *const primop_value,
    out: *mut primop_value,
) -> *mut primop_error {
    // SAFETY: the map is lent until this returns. `out` may be the map, and is written last.
    unsafe {
        answer(out, || {
            let (map, origin) = primop_value::read_with_origin(map, "map")?;
            Ok(primop_value::new(&collection::keys(&map)?, &origin))
        })
    }
}
