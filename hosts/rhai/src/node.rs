//! Arrays, maps and other large values, used in place without a copy.
//!
//! Rhai's values own their parts, and cloning one copies it all. So a value is moved into a
//! [`Node`] for the length of a call. Reading a large part moves that into a node too, and leaves a
//! [`Stub`] in its place, which stays right however the parent changes. Afterwards all moves back.

use crate::value::Val;
use primop::{Error, ErrorKind, Peek, Result};
use rhai::{Array, Blob, Dynamic, FnPtr, Identifier, Map};
use std::cell::{Cell, RefCell};
use std::mem;
use std::rc::Rc;

pub(crate) struct Node {
    value: RefCell<Dynamic>,
    shape: Shape,
    is_read_only: bool,
    /// Where stubs were left. One may have been replaced since.
    stubs: RefCell<Vec<Place>>,
    /// Whether items have moved, so that stubs may be anywhere.
    has_shifted: Cell<bool>,
}

enum Shape {
    List,
    Map,
    /// Kept out of the cell, so that builtins can borrow it.
    Bytes(Blob),
    Function,
    Opaque(&'static str),
}

enum Place {
    Index(usize),
    Key(Identifier),
}

#[derive(Clone)]
struct Stub(Rc<Node>);

fn stubbed(slot: &Dynamic) -> Option<Rc<Node>> {
    slot.is_variant().then(|| Some(slot.read_lock::<Stub>()?.0.clone()))?
}

fn fill_stub(slot: &mut Dynamic) {
    if let Some(node) = stubbed(slot) {
        drop(slot.take());
        *slot = node.release();
    }
}

/// Reads an item that has left its parent.
fn detached(slot: Dynamic) -> Result<Val> {
    stubbed(&slot).map_or_else(|| Val::new(slot), |node| Ok(Val::Node(node)))
}

#[cold]
fn misused() -> Error {
    Error::new(ErrorKind::Unsupported, "this value has no such part")
}

/// Rust's path of a custom type, less its modules.
fn short_name(path: &'static str) -> &'static str {
    let outer = path.split('<').next().unwrap_or(path);
    outer.rsplit("::").next().unwrap_or(outer)
}

impl Node {
    pub(crate) fn new(mut value: Dynamic, is_read_only: bool) -> Rc<Self> {
        let shape = if value.is_array() {
            Shape::List
        } else if value.is_map() {
            Shape::Map
        } else if value.is_fnptr() {
            Shape::Function
        } else if value.is_blob() {
            Shape::Bytes(value.as_blob_mut().map(|mut it| mem::take(&mut *it)).unwrap_or_default())
        } else {
            Shape::Opaque(short_name(value.type_name()))
        };
        let (stubs, has_shifted) = Default::default();
        Rc::new(Self { value: value.into(), shape, is_read_only, stubs, has_shifted })
    }

    #[inline]
    pub(crate) fn peek(&self) -> Peek<'_> {
        match &self.shape {
            Shape::List => Peek::List,
            Shape::Map => Peek::Map,
            Shape::Bytes(bytes) => Peek::Bytes(bytes),
            Shape::Function => Peek::Function,
            Shape::Opaque(name) => Peek::Opaque(name),
        }
    }

    /// The value itself if nothing else refers to it, and otherwise a copy, as in Rhai's `let a = b`.
    pub(crate) fn release(self: Rc<Self>) -> Dynamic {
        match Rc::try_unwrap(self) {
            Ok(Self { value, shape: Shape::Bytes(bytes), .. }) => {
                let mut value = value.into_inner();
                _ = value.as_blob_mut().map(|mut blob| *blob = bytes);
                value
            }
            Ok(node) => node.filled(node.value.take()),
            Err(node) => match &node.shape {
                Shape::Bytes(bytes) => Dynamic::from_blob(bytes.clone()),
                _ => node.filled(node.value.borrow().clone()),
            },
        }
    }

    /// Replaces the stubs in this node's value, or in a clone of it.
    fn filled(&self, mut value: Dynamic) -> Dynamic {
        let stubs = self.stubs.borrow();
        if stubs.is_empty() {
            return value;
        }
        if self.has_shifted.get() {
            _ = value.as_array_mut().map(|mut items| items.iter_mut().for_each(fill_stub));
            return value;
        }
        for place in &*stubs {
            _ = match place {
                Place::Index(at) => {
                    value.as_array_mut().map(|mut it| it.get_mut(*at).map(fill_stub))
                }
                Place::Key(key) => value.as_map_mut().map(|mut it| it.get_mut(key).map(fill_stub)),
            };
        }
        value
    }

    fn read(&self, slot: &mut Dynamic, place: impl FnOnce() -> Place) -> Result<Val> {
        if let Some(node) = stubbed(slot) {
            return Ok(Val::Node(node));
        }
        Val::read(slot, |slot| {
            let node = Self::new(slot.take(), self.is_read_only);
            *slot = Dynamic::from(Stub(node.clone()));
            self.stubs.borrow_mut().push(place());
            node
        })
    }

    fn list<R>(&self, user: impl FnOnce(&mut Array) -> Result<R>) -> Result<R> {
        user(&mut *self.value.borrow_mut().as_array_mut().map_err(|_| misused())?)
    }

    fn map<R>(&self, user: impl FnOnce(&mut Map) -> Result<R>) -> Result<R> {
        user(&mut *self.value.borrow_mut().as_map_mut().map_err(|_| misused())?)
    }

    fn check_writable(&self) -> Result<()> {
        if self.is_read_only {
            return Err(Error::value("cannot change a constant, or a value that a closure shares"));
        }
        Ok(())
    }

    pub(crate) fn function(&self) -> Option<FnPtr> {
        self.value.borrow().read_lock::<FnPtr>().map(|function| function.clone())
    }

    pub(crate) fn list_len(&self) -> Result<usize> {
        self.list(|items| Ok(items.len()))
    }

    pub(crate) fn list_get(&self, index: usize) -> Result<Val> {
        self.list(|items| self.read(&mut items[index], || Place::Index(index)))
    }

    pub(crate) fn list_set(&self, index: usize, item: Dynamic) -> Result<()> {
        self.check_writable()?;
        self.list(|items| Ok(mem::replace(&mut items[index], item))).map(drop)
    }

    pub(crate) fn list_insert(&self, index: usize, item: Dynamic) -> Result<()> {
        self.check_writable()?;
        self.list(|items| {
            self.has_shifted.update(|shifted| shifted || index < items.len());
            items.insert(index, item);
            Ok(())
        })
    }

    pub(crate) fn list_remove(&self, index: usize) -> Result<Val> {
        self.check_writable()?;
        self.list(|items| {
            self.has_shifted.update(|shifted| shifted || index + 1 < items.len());
            detached(items.remove(index))
        })
    }

    pub(crate) fn map_len(&self) -> Result<usize> {
        self.map(|map| Ok(map.len()))
    }

    pub(crate) fn map_entries(&self) -> Result<Vec<(Val, Val)>> {
        let read = |(key, slot): (&Identifier, &mut Dynamic)| {
            Ok((Val::Str(key.as_str().into()), self.read(slot, || Place::Key(key.clone()))?))
        };
        self.map(|map| map.iter_mut().map(read).collect())
    }

    pub(crate) fn map_get(&self, key: &str) -> Result<Option<Val>> {
        let read = |slot: &mut _| self.read(slot, || Place::Key(key.into()));
        self.map(|map| map.get_mut(key).map(read).transpose())
    }

    pub(crate) fn map_insert(&self, key: &str, value: Dynamic) -> Result<()> {
        self.check_writable()?;
        self.map(|map| Ok(map.insert(key.into(), value))).map(drop)
    }

    pub(crate) fn map_remove(&self, key: &str) -> Result<Option<Val>> {
        self.check_writable()?;
        self.map(|map| map.remove(key).map(detached).transpose())
    }
}
