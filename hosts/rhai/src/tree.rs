//! Arrays, maps and blobs, used in place.
//!
//! Rhai's values own their parts, and cloning one copies it all. But each array, map and blob is in
//! a box of its own, which stays put however its parent changes. So a [`Tree`] is that address.
//!
//! Invariant: the box outlives every `Tree` of it. A root is borrowed for the call, or owned by its
//! `Tree`s, and nothing else reaches into it. While there is a `Tree` of any part, what leaves the
//! root is not dropped or handed on, but buried in its [`Keeper`].
#![allow(unsafe_code)]

use crate::keeper::Keeper;
use crate::plain::{plain, plain_mut};
use primop::{Error, ErrorKind, Peek, Result};
use rhai::{Array, Blob, Dynamic, Identifier, Map};
use std::marker::PhantomData;
use std::mem::{self, ManuallyDrop};
use std::ptr;
use std::rc::Rc;

/// A value that its `Tree`s own. Its address is also its keeper's.
#[repr(C)]
struct Root {
    keeper: Keeper,
    value: Dynamic,
}

/// In place of an argument's index, for what is in a [`Root`].
const OWNED: u8 = u8::MAX;

#[derive(Clone, Copy, PartialEq)]
enum Shape {
    List,
    Map,
    Bytes,
}

#[derive(Clone, Copy)]
struct Place {
    /// Exposed, so that it stays good when the same box is reached through its parent again.
    address: usize,
    tag: i32,
    shape: Shape,
    is_read_only: bool,
    is_part: bool,
    /// The index of the argument that it is, or is in, or [`OWNED`].
    argument: u8,
}

impl Place {
    #[inline(always)]
    fn of(slot: &mut Dynamic) -> Option<Self> {
        let (shape, address) = if let Some(items) = plain_mut::<Array>(slot) {
            (Shape::List, ptr::from_mut(items).expose_provenance())
        } else if let Some(map) = plain_mut::<Map>(slot) {
            (Shape::Map, ptr::from_mut(map).expose_provenance())
        } else {
            (Shape::Bytes, ptr::from_mut(plain_mut::<Blob>(slot)?).expose_provenance())
        };
        Some(Self {
            address,
            tag: slot.tag(),
            shape,
            is_read_only: false,
            is_part: false,
            argument: 0,
        })
    }
}

/// An array, map or blob. Its clones are the same one.
pub(crate) struct Tree<'a> {
    /// The call's keeper, or else a count of an `Rc<Root>`. One word, so that a `Val` has four.
    keeper: *const Keeper,
    place: Place,
    call: PhantomData<&'a Keeper>,
}

/// Whether a [`Tree`] can be made of it.
#[inline(always)]
pub(crate) fn is_tree(value: &Dynamic) -> bool {
    plain::<Array>(value).is_some()
        || plain::<Map>(value).is_some()
        || plain::<Blob>(value).is_some()
}

/// An item of a [`Tree`] that is at hand: within the same root, or buried in its keeper.
pub(crate) struct Item<'s, 'a> {
    slot: &'s mut Dynamic,
    parent: &'s Tree<'a>,
}

impl<'s, 'a> Item<'s, 'a> {
    #[inline(always)]
    pub(crate) fn slot(&self) -> &Dynamic {
        self.slot
    }

    #[inline(always)]
    pub(crate) fn into_tree(self) -> Result<Tree<'a>, &'s mut Dynamic> {
        let Some(place) = is_tree(self.slot).then(|| Place::of(self.slot)).flatten() else {
            return Err(self.slot);
        };
        let Place { is_read_only, argument, .. } = self.parent.place;
        Ok(self.parent.beside(Place { is_read_only, is_part: true, argument, ..place }))
    }
}

#[cold]
fn no_such_part() -> Error {
    Error::new(ErrorKind::Unsupported, "this value has no such part")
}

impl<'a> Tree<'a> {
    #[inline(always)]
    pub(crate) fn argument(
        slot: &'a mut Dynamic,
        keeper: &'a Keeper,
        index: usize,
    ) -> Option<Self> {
        let argument = index.min(usize::from(OWNED - 1)) as u8;
        // Rhai passes only the first by reference, and its copies are never constants.
        let is_read_only = index == 0 && slot.is_read_only();
        let place = Place { argument, is_read_only, ..Place::of(slot)? };
        Some(Self { keeper, place, call: PhantomData })
    }

    /// Anything but an array, a map or a blob becomes an empty array.
    pub(crate) fn own(value: Dynamic, is_read_only: bool) -> Self {
        let value = if is_tree(&value) { value } else { Array::new().into() };
        let mut root = Rc::new(Root { keeper: Keeper::default(), value });
        let place = Rc::get_mut(&mut root).and_then(|root| Place::of(&mut root.value));
        let place = Place {
            is_read_only,
            argument: OWNED,
            ..place.expect("a new root is an array, map or blob")
        };
        Self { keeper: Rc::into_raw(root).cast(), place, call: PhantomData }
    }

    #[inline(always)]
    fn keeper(&self) -> &Keeper {
        // SAFETY: it is borrowed for `'a`, or counted.
        unsafe { &*self.keeper }
    }

    /// Its count of the root, if it has one. Dropping that gives the count up.
    #[inline(always)]
    fn root(&self) -> Option<ManuallyDrop<Rc<Root>>> {
        // SAFETY: the pointer of an owned tree is from `Rc::into_raw`.
        let root = || ManuallyDrop::new(unsafe { Rc::from_raw(self.keeper.cast()) });
        (self.place.argument == OWNED).then(root)
    }

    #[inline(always)]
    fn item<'s>(&'s self, slot: &'s mut Dynamic) -> Item<'s, 'a> {
        Item { slot, parent: self }
    }

    /// `place` must be of the same argument.
    #[inline(always)]
    fn beside(&self, place: Place) -> Self {
        let parts = &self.keeper().parts;
        parts.set(parts.get() + usize::from(place.is_part));
        mem::forget(self.root().map(|root| Rc::clone(&root)));
        Self { keeper: self.keeper, place, call: PhantomData }
    }

    /// # Safety
    ///
    /// `T` must be the type of this shape, and the reference must end before any other is made.
    #[inline(always)]
    #[allow(clippy::mut_from_ref, reason = "it is a pointer")]
    unsafe fn contents<T>(&self, shape: Shape) -> Result<&mut T> {
        if self.place.shape != shape {
            return Err(no_such_part());
        }
        // SAFETY: by the invariant the box lives, and the caller promises the rest.
        Ok(unsafe { &mut *ptr::with_exposed_provenance_mut(self.place.address) })
    }

    #[inline(always)]
    fn list<R>(&self, user: impl FnOnce(&mut Array) -> R) -> Result<R> {
        // SAFETY: the users in this file open no tree, nor do the readers that they call.
        unsafe { self.contents(Shape::List) }.map(user)
    }

    #[inline(always)]
    fn map<R>(&self, user: impl FnOnce(&mut Map) -> R) -> Result<R> {
        // SAFETY: as in `list`.
        unsafe { self.contents(Shape::Map) }.map(user)
    }

    #[inline(always)]
    pub(crate) fn peek(&self) -> Peek<'_> {
        match self.place.shape {
            Shape::List => Peek::List,
            Shape::Map => Peek::Map,
            Shape::Bytes => {
                let blob = ptr::with_exposed_provenance::<Blob>(self.place.address);
                // SAFETY: by the invariant the box lives, and no blob is ever changed.
                Peek::Bytes(unsafe { &*blob })
            }
        }
    }

    pub(crate) fn identity(&self) -> Option<usize> {
        let salted = || self.place.address.wrapping_add(self.keeper().salt());
        (self.place.shape != Shape::Bytes).then(salted)
    }

    /// The index of the argument that it is, if Rhai has given that up.
    #[inline]
    pub(crate) fn spare_argument(&self) -> Option<usize> {
        let index = self.place.argument;
        (!self.place.is_part && (1..OWNED - 1).contains(&index)).then_some(index.into())
    }

    /// The value itself if nothing else refers to it, and otherwise a copy, as in `let a = b`.
    #[inline]
    pub(crate) fn into_dynamic(self) -> Dynamic {
        if let Some(mut root) = self.root().filter(|_| !self.place.is_part) {
            if let Some(root) = Rc::get_mut(&mut root) {
                return root.value.take();
            }
        }
        let mut copy = match self.peek() {
            Peek::Bytes(bytes) => Ok(Dynamic::from_blob(bytes.into())),
            Peek::List => self.list(|items| Dynamic::from_array(items.clone())),
            _ => self.map(|map| Dynamic::from_map(map.clone())),
        }
        .unwrap_or_default();
        copy.set_tag(self.place.tag);
        copy
    }

    #[inline]
    pub(crate) fn list_len(&self) -> Result<usize> {
        self.list(|items| items.len())
    }

    #[inline(always)]
    pub(crate) fn list_get<R>(&self, at: usize, read: impl FnOnce(Item<'_, 'a>) -> R) -> Result<R> {
        self.list(|items| items.get_mut(at).map(|it| read(self.item(it))))?.ok_or_else(no_such_part)
    }

    /// `read` must not use this tree.
    #[inline(always)]
    pub(crate) fn items(&self, read: impl FnOnce(&[Dynamic])) -> Result<()> {
        self.list(|items| read(items))
    }

    #[inline]
    pub(crate) fn map_len(&self) -> Result<usize> {
        self.map(|map| map.len())
    }

    #[inline(always)]
    pub(crate) fn map_get<R>(
        &self,
        key: &str,
        read: impl FnOnce(Item<'_, 'a>) -> R,
    ) -> Result<Option<R>> {
        self.map(|map| map.get_mut(key).map(|slot| read(self.item(slot))))
    }

    /// Reads entries until `read` gives false, and tells whether it never did. `read` must not use
    /// this tree.
    #[inline(always)]
    pub(crate) fn entries(
        &self,
        mut read: impl FnMut(&Identifier, Item<'_, 'a>) -> Result<bool>,
    ) -> Result<bool> {
        self.map(|map| {
            for (key, slot) in map {
                if !read(key, self.item(slot))? {
                    return Ok(false);
                }
            }
            Ok(true)
        })?
    }

    #[inline]
    fn start_change(&self) -> Result<()> {
        if self.place.shape == Shape::Bytes {
            return Err(Error::new(ErrorKind::Unsupported, "a blob can only be read as a list"));
        }
        if self.place.is_read_only {
            return Err(Error::value("cannot change a constant, or a value that a closure shares"));
        }
        self.keeper().note_change(self.place.argument);
        Ok(())
    }

    /// Takes over an item that has left its parent.
    #[inline]
    fn let_go(&self, item: Dynamic) -> Taken<'a> {
        let keeper = self.keeper();
        if keeper.parts.get() == 0 {
            keeper.drop_buried();
        } else if is_tree(&item) {
            return self.bury(item);
        }
        Taken::Free(item)
    }

    fn bury(&self, item: Dynamic) -> Taken<'a> {
        let mut buried = self.keeper().buried();
        let index = buried.len();
        buried.push(item);
        let tree = self.item(&mut buried[index]).into_tree();
        tree.map_or_else(|leaf| Taken::Free(leaf.take()), Taken::Buried)
    }

    #[inline]
    pub(crate) fn list_set(&self, at: usize, item: Dynamic) -> Result<()> {
        self.start_change()?;
        let old = self.list(|items| items.get_mut(at).map(|old| mem::replace(old, item)))?;
        drop(self.let_go(old.ok_or_else(no_such_part)?));
        Ok(())
    }

    #[inline]
    pub(crate) fn list_insert(&self, at: usize, item: Dynamic) -> Result<()> {
        self.start_change()?;
        self.list(|items| items.insert(at, item))
    }

    pub(crate) fn list_remove(&self, at: usize) -> Result<Taken<'a>> {
        self.start_change()?;
        Ok(self.let_go(self.list(|items| items.remove(at))?))
    }

    pub(crate) fn map_insert(&self, key: Identifier, value: Dynamic) -> Result<()> {
        self.start_change()?;
        let old = self.map(|map| map.insert(key, value))?;
        drop(old.map(|old| self.let_go(old)));
        Ok(())
    }

    pub(crate) fn map_remove(&self, key: &str) -> Result<Option<Taken<'a>>> {
        self.start_change()?;
        Ok(self.map(|map| map.remove(key))?.map(|old| self.let_go(old)))
    }
}

/// An item that was removed.
pub(crate) enum Taken<'a> {
    Free(Dynamic),
    /// Other trees may still refer to it, or to its parts.
    Buried(Tree<'a>),
}

impl Clone for Tree<'_> {
    #[inline]
    fn clone(&self) -> Self {
        self.beside(self.place)
    }
}

impl Drop for Tree<'_> {
    #[inline]
    fn drop(&mut self) {
        let parts = &self.keeper().parts;
        parts.set(parts.get() - usize::from(self.place.is_part));
        drop(self.root().map(ManuallyDrop::into_inner));
    }
}
