//! Arrays, maps and blobs, used in place.
//!
//! Rhai's values own their parts, and cloning one copies it all. But each array, map and blob is in
//! a box of its own, which stays put however its parent changes. So a [`Tree`] is that address.
//!
//! Invariant: the box outlives every `Tree` of it. A root is borrowed for the call, or owned by its
//! `Tree`s, and nothing else reaches into it. While there is a `Tree` of any part, a collection
//! that leaves the root is neither dropped nor handed on, but stays with the root's [`Tracker`].

use super::{plain, plain_mut};
use primop::{Error, ErrorKind, Peek, Result};
use rhai::{Array, Blob, Dynamic, Identifier, Map};
use std::cell::{Cell, OnceCell, RefCell};
use std::rc::Rc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::{mem, ptr};

/// What the trees of one root, or of all the arguments of a call, have in common.
#[derive(Default)]
pub(crate) struct Tracker {
    /// How many `Tree`s of parts there are.
    parts: Cell<usize>,
    /// A bit for each argument that has been changed. The last stands for all the rest.
    changed: Cell<u32>,
    /// Borrowed for as long as there is a reference to an array or a map.
    access: RefCell<()>,
    extras: OnceCell<Box<Extras>>,
}

/// What few calls need.
struct Extras {
    removed: RefCell<Vec<Dynamic>>,
    /// Sets identities apart from those of earlier values at the same addresses.
    salt: usize,
}

impl Tracker {
    #[inline]
    pub(crate) fn is_first_changed(&self) -> bool {
        self.changed.get() & 1 == 1
    }

    /// The index of an argument after the first that has been changed.
    #[inline]
    pub(crate) fn other_changed(&self) -> Option<usize> {
        let others = self.changed.get() & !1;
        (others != 0).then(|| others.trailing_zeros() as usize)
    }

    fn extras(&self) -> &Extras {
        static SALT: AtomicUsize = AtomicUsize::new(0);
        const STRIDE: usize = 0x9e37_79b9_7f4a_7c15_u64 as usize;
        self.extras.get_or_init(|| {
            let salt = SALT.fetch_add(STRIDE, Ordering::Relaxed);
            Box::new(Extras { removed: RefCell::default(), salt })
        })
    }
}

#[derive(Clone)]
enum Root<'a> {
    Argument(&'a Tracker),
    Owned(Rc<(Tracker, Dynamic)>),
}

#[derive(Clone, Copy, PartialEq)]
enum Shape {
    List,
    Map,
    Bytes,
}

#[derive(Clone, Copy)]
struct Location {
    /// Exposed, so that it stays good when the same box is reached through its parent again.
    address: usize,
    tag: i32,
    shape: Shape,
    is_read_only: bool,
    is_part: bool,
    /// The index of the argument that it is, or is in. The greatest stands for all the rest.
    argument: u8,
}

impl Location {
    #[inline]
    fn of(value: &mut Dynamic) -> Option<Self> {
        let (shape, address) = if let Some(items) = plain_mut::<Array>(value) {
            (Shape::List, ptr::from_mut(items).expose_provenance())
        } else if let Some(map) = plain_mut::<Map>(value) {
            (Shape::Map, ptr::from_mut(map).expose_provenance())
        } else {
            (Shape::Bytes, ptr::from_mut(plain_mut::<Blob>(value)?).expose_provenance())
        };
        let tag = value.tag();
        Some(Self { address, tag, shape, is_read_only: false, is_part: false, argument: 0 })
    }
}

/// An array, map or blob. Its clones are the same one.
pub(crate) struct Tree<'a> {
    root: Root<'a>,
    location: Location,
}

/// Whether a [`Tree`] can be made of it.
#[inline]
pub(crate) fn is_tree(value: &Dynamic) -> bool {
    plain::<Array>(value).is_some()
        || plain::<Map>(value).is_some()
        || plain::<Blob>(value).is_some()
}

/// An item of a [`Tree`].
pub(crate) struct Item<'s, 'a> {
    value: &'s mut Dynamic,
    parent: &'s Tree<'a>,
}

impl<'s, 'a> Item<'s, 'a> {
    #[inline]
    pub(crate) fn value(&self) -> &Dynamic {
        self.value
    }

    /// Only an item that has no parts is handed out to be changed.
    #[inline]
    pub(crate) fn into_tree(self) -> Result<Tree<'a>, &'s mut Dynamic> {
        let Some(location) = Location::of(self.value) else { return Err(self.value) };
        let Location { is_read_only, argument, .. } = self.parent.location;
        Ok(self.parent.relative(Location { is_read_only, is_part: true, argument, ..location }))
    }
}

/// An item that has left its parent.
pub(crate) enum Removed<'a> {
    Owned(Dynamic),
    /// Other trees may still refer to it, or to its parts.
    Tracked(Tree<'a>),
}

#[cold]
fn no_such_part() -> Error {
    Error::new(ErrorKind::Unsupported, "this value has no such part")
}

#[cold]
fn in_use() -> Error {
    Error::new(ErrorKind::State, "this array or map is already in use")
}

impl<'a> Tree<'a> {
    #[inline]
    pub(crate) fn argument(
        value: &'a mut Dynamic,
        tracker: &'a Tracker,
        index: usize,
    ) -> Option<Self> {
        let argument = u8::try_from(index).unwrap_or(u8::MAX);
        // Rhai passes only the first by reference, and its copies are never constants.
        let is_read_only = index == 0 && value.is_read_only();
        let location = Location { argument, is_read_only, ..Location::of(value)? };
        Some(Self { root: Root::Argument(tracker), location })
    }

    /// Anything but an array, a map or a blob becomes an empty array.
    pub(crate) fn own(value: Dynamic, is_read_only: bool) -> Self {
        let value = if is_tree(&value) { value } else { Array::new().into() };
        let mut root = Rc::new((Tracker::default(), value));
        let location = Rc::get_mut(&mut root).and_then(|(_, value)| Location::of(value));
        let location = location.expect("a new root is an array, map or blob");
        Self { root: Root::Owned(root), location: Location { is_read_only, ..location } }
    }

    #[inline]
    fn tracker(&self) -> &Tracker {
        match &self.root {
            Root::Argument(tracker) => tracker,
            Root::Owned(root) => &root.0,
        }
    }

    /// Another tree of the same root.
    #[inline]
    fn relative(&self, location: Location) -> Self {
        let parts = &self.tracker().parts;
        parts.set(parts.get() + usize::from(location.is_part));
        Self { root: self.root.clone(), location }
    }

    #[inline(always)]
    fn list<R>(&self, user: impl FnOnce(&mut Array) -> R) -> Result<R> {
        if self.location.shape != Shape::List {
            return Err(no_such_part());
        }
        let _access = self.tracker().access.try_borrow_mut().map_err(|_| in_use())?;
        // SAFETY: the shape says that the box holds an array, and by the invariant it is alive.
        // Every other tree that could reach it has this tracker, whose `access` is now taken.
        Ok(user(unsafe { &mut *ptr::with_exposed_provenance_mut(self.location.address) }))
    }

    #[inline]
    fn map<R>(&self, user: impl FnOnce(&mut Map) -> R) -> Result<R> {
        if self.location.shape != Shape::Map {
            return Err(no_such_part());
        }
        let _access = self.tracker().access.try_borrow_mut().map_err(|_| in_use())?;
        // SAFETY: the shape says that the box holds a map, and by the invariant it is alive.
        // Every other tree that could reach it has this tracker, whose `access` is now taken.
        Ok(user(unsafe { &mut *ptr::with_exposed_provenance_mut(self.location.address) }))
    }

    #[inline]
    pub(crate) fn peek(&self) -> Peek<'_> {
        match self.location.shape {
            Shape::List => Peek::List,
            Shape::Map => Peek::Map,
            Shape::Bytes => {
                let blob = ptr::with_exposed_provenance::<Blob>(self.location.address);
                // SAFETY: the shape says that the box holds a blob, by the invariant it outlives
                // `self`, and nothing in this module changes a blob.
                Peek::Bytes(unsafe { &*blob })
            }
        }
    }

    pub(crate) fn identity(&self) -> Option<usize> {
        let salted = || self.location.address.wrapping_add(self.tracker().extras().salt);
        (self.location.shape != Shape::Bytes).then(salted)
    }

    /// The index of the argument that it is, if that is one of the copies that Rhai gives away.
    #[inline]
    pub(crate) fn copied_argument(&self) -> Option<usize> {
        let Location { argument, is_part, .. } = self.location;
        (!is_part && (1..u8::MAX).contains(&argument)).then_some(argument.into())
    }

    /// The value itself if nothing else refers to it, and otherwise a copy, as in `let a = b`.
    pub(crate) fn into_dynamic(mut self) -> Result<Dynamic> {
        if let (Root::Owned(root), false) = (&mut self.root, self.location.is_part) {
            if let Some((_, value)) = Rc::get_mut(root) {
                return Ok(value.take());
            }
        }
        let mut copy = match self.peek() {
            Peek::Bytes(bytes) => Dynamic::from_blob(bytes.into()),
            Peek::List => self.list(|items| Dynamic::from_array(items.clone()))?,
            _ => self.map(|map| Dynamic::from_map(map.clone()))?,
        };
        copy.set_tag(self.location.tag);
        Ok(copy)
    }

    #[inline]
    pub(crate) fn items<R>(&self, read: impl FnOnce(&[Dynamic]) -> R) -> Result<R> {
        self.list(|items| read(items))
    }

    #[inline(always)]
    pub(crate) fn list_get<R>(&self, at: usize, read: impl FnOnce(Item<'_, 'a>) -> R) -> Result<R> {
        let read = |value: &mut Dynamic| read(Item { value, parent: self });
        self.list(|items| items.get_mut(at).map(read))?.ok_or_else(no_such_part)
    }

    #[inline]
    pub(crate) fn map_len(&self) -> Result<usize> {
        self.map(|map| map.len())
    }

    #[inline]
    pub(crate) fn map_get<R>(
        &self,
        key: &str,
        read: impl FnOnce(Item<'_, 'a>) -> R,
    ) -> Result<Option<R>> {
        self.map(|map| map.get_mut(key).map(|value| read(Item { value, parent: self })))
    }

    /// Reads entries until `read` gives false, and tells whether it never did.
    #[inline]
    pub(crate) fn entries(
        &self,
        mut read: impl FnMut(&Identifier, Item<'_, 'a>) -> Result<bool>,
    ) -> Result<bool> {
        self.map(|map| {
            for (key, value) in map {
                if !read(key, Item { value, parent: self })? {
                    return Ok(false);
                }
            }
            Ok(true)
        })?
    }

    #[inline]
    fn start_change(&self) -> Result<()> {
        if self.location.shape == Shape::Bytes {
            return Err(Error::new(ErrorKind::Unsupported, "a blob can only be read as a list"));
        }
        if self.location.is_read_only {
            return Err(Error::value("cannot change a constant, or a value that a closure shares"));
        }
        let changed = &self.tracker().changed;
        changed.set(changed.get() | 1 << self.location.argument.min(31));
        Ok(())
    }

    /// Takes over an item that has left its parent, and keeps the invariant for it.
    fn removed(&self, item: Dynamic) -> Removed<'a> {
        let tracker = self.tracker();
        if tracker.parts.get() == 0 {
            drop(tracker.extras.get().map(|extras| extras.removed.take()));
            return Removed::Owned(item);
        }
        if !is_tree(&item) {
            return Removed::Owned(item);
        }
        let mut removed = tracker.extras().removed.borrow_mut();
        let index = removed.len();
        removed.push(item);
        let tree = Item { value: &mut removed[index], parent: self }.into_tree();
        tree.map_or_else(|leaf| Removed::Owned(leaf.take()), Removed::Tracked)
    }

    #[inline]
    pub(crate) fn list_set(&self, at: usize, item: Dynamic) -> Result<()> {
        self.start_change()?;
        let old = self.list(|items| items.get_mut(at).map(|old| mem::replace(old, item)))?;
        drop(self.removed(old.ok_or_else(no_such_part)?));
        Ok(())
    }

    #[inline]
    pub(crate) fn list_insert(&self, at: usize, item: Dynamic) -> Result<()> {
        self.start_change()?;
        self.list(|items| items.insert(at, item))
    }

    pub(crate) fn list_remove(&self, at: usize) -> Result<Removed<'a>> {
        self.start_change()?;
        Ok(self.removed(self.list(|items| items.remove(at))?))
    }

    pub(crate) fn map_insert(&self, key: Identifier, value: Dynamic) -> Result<()> {
        self.start_change()?;
        let old = self.map(|map| map.insert(key, value))?;
        drop(old.map(|old| self.removed(old)));
        Ok(())
    }

    pub(crate) fn map_remove(&self, key: &str) -> Result<Option<Removed<'a>>> {
        self.start_change()?;
        Ok(self.map(|map| map.remove(key))?.map(|old| self.removed(old)))
    }
}

impl Clone for Tree<'_> {
    #[inline]
    fn clone(&self) -> Self {
        self.relative(self.location)
    }
}

impl Drop for Tree<'_> {
    #[inline]
    fn drop(&mut self) {
        let parts = &self.tracker().parts;
        parts.set(parts.get() - usize::from(self.location.is_part));
    }
}
