//! What C does with lists and maps, whether primop's or its own.

use crate::host::Vm;
use crate::value::{Val, wrong_kind};
use primop::{Error, Host, Peek, Result, Value};

fn check_index(index: impl TryInto<usize> + Copy + ToString, end: usize) -> Result<usize> {
    let outside = || Error::value(format_args!("index {} is outside the list", index.to_string()));
    index.try_into().ok().filter(|index| *index < end).ok_or_else(outside)
}

/// The index that a key stands for in a list, or `None` in a map.
fn index_in(collection: &Val<'_>, key: &Val<'_>) -> Result<Option<usize>> {
    match (collection.peek(), key.peek()) {
        (Peek::List, Peek::Int(index)) => check_index(index, len(collection)?).map(Some),
        (Peek::List, _) => Err(wrong_kind("key", "int for a list", key)),
        (Peek::Map, _) => Ok(None),
        _ => Err(wrong_kind("collection", "list or map", collection)),
    }
}

pub(crate) fn len(collection: &Val<'_>) -> Result<usize> {
    match collection.peek() {
        Peek::List => collection.list_len(&mut None),
        Peek::Map => collection.map_len(&mut None),
        _ => Err(wrong_kind("collection", "list or map", collection)),
    }
}

pub(crate) fn get<'a>(collection: &Val<'a>, key: &Val<'a>) -> Result<Option<Val<'a>>> {
    match index_in(collection, key)? {
        Some(index) => collection.list_get(&mut None, index).map(Some),
        None => collection.map_get(&mut None, key),
    }
}

pub(crate) fn set<'a>(
    vm: &mut Vm,
    collection: &Val<'a>,
    key: Val<'a>,
    item: Val<'a>,
) -> Result<()> {
    match index_in(collection, &key)? {
        Some(index) => collection.list_set(vm, index, item),
        None => collection.map_insert(vm, key, item),
    }
}

pub(crate) fn insert<'a>(vm: &mut Vm, list: &Val<'a>, index: usize, item: Val<'a>) -> Result<()> {
    let Peek::List = list.peek() else { return Err(wrong_kind("list", "list", list)) };
    list.list_insert(vm, check_index(index, len(list)?.saturating_add(1))?, item)
}

pub(crate) fn remove<'a>(collection: &Val<'a>, key: &Val<'a>) -> Result<()> {
    match index_in(collection, key)? {
        Some(index) => collection.list_remove(&mut None, index).map(drop),
        None => collection.map_remove(&mut None, key).map(drop),
    }
}

pub(crate) fn keys(map: &Val<'_>) -> Result<Val<'static>> {
    let Peek::Map = map.peek() else { return Err(wrong_kind("map", "map", map)) };
    let keys = map.map_entries(&mut None)?.into_iter().map(|(key, _)| key.stored());
    Ok(Val::Plain(Value::List(keys.collect())))
}
