//! The names of properties.

use super::listing::ByAddress;
use super::value::{Attempt, Js, Raised, Realm};
use rquickjs::atom::PredefinedAtom;
use rquickjs::qjs;
use std::cell::RefCell;
use std::ffi::c_void;
use std::marker::PhantomData;
use std::{ptr, slice};

/// An atom that something else keeps alive.
#[derive(Clone, Copy, PartialEq)]
#[repr(transparent)]
pub(crate) struct Key<'k>(pub(super) qjs::JSAtom, pub(super) PhantomData<&'k ()>);

impl From<PredefinedAtom> for Key<'_> {
    #[inline(always)]
    fn from(atom: PredefinedAtom) -> Self {
        Self(atom as qjs::JSAtom, PhantomData)
    }
}

impl Key<'_> {
    pub(crate) const NUMBER: Self = Self(qjs::JS_ATOM_number as _, PhantomData);
    pub(crate) const STRING: Self = Self(qjs::JS_ATOM_string as _, PhantomData);

    /// The number, if this is an index below 2^31. QuickJS keeps those in the atom itself.
    #[inline(always)]
    pub(crate) fn index(self) -> Option<u32> {
        self.0.checked_sub(1 << 31)
    }

    /// The string or symbol.
    #[inline]
    pub(crate) fn to_js(self, realm: Realm<'_>) -> Attempt<Js<'_>> {
        // SAFETY: the atom is live, and the result is a new reference.
        unsafe { realm.own(qjs::JS_AtomToValue(realm.raw(), self.0)) }
    }
}

/// A counted reference to an atom.
pub(crate) struct Atom<'a>(qjs::JSAtom, Realm<'a>);

impl<'a> Atom<'a> {
    /// # Safety
    ///
    /// `raw` must be null after an exception, or an atom of this runtime that the caller owns.
    #[inline(always)]
    pub(super) unsafe fn own(realm: Realm<'a>, raw: qjs::JSAtom) -> Attempt<Self> {
        if raw == qjs::JS_ATOM_NULL { Err(Raised) } else { Ok(Self(raw, realm)) }
    }

    #[inline(always)]
    pub(crate) fn key(&self) -> Key<'_> {
        Key(self.0, PhantomData)
    }
}

impl Drop for Atom<'_> {
    #[inline]
    fn drop(&mut self) {
        // SAFETY: this holds a reference, which is freed once.
        unsafe { qjs::JS_FreeAtom(self.1.raw(), self.0) }
    }
}

impl<'a> Realm<'a> {
    #[inline]
    pub(crate) fn atom(self, name: &str) -> Attempt<Atom<'a>> {
        // QuickJS would look UTF-8 up as Latin-1, and take `é` for an existing `Ã©`.
        if !name.is_ascii() {
            // SAFETY: it copies the text, and returns a new reference.
            let text = unsafe {
                self.own(qjs::JS_NewStringLen(self.raw(), name.as_ptr().cast(), name.len() as _))
            };
            return text?.to_atom();
        }
        // SAFETY: as above.
        unsafe {
            Atom::own(self, qjs::JS_NewAtomLen(self.raw(), name.as_ptr().cast(), name.len() as _))
        }
    }
}

impl<'a> Js<'a> {
    /// The key for a string, number or symbol.
    #[inline]
    pub(crate) fn to_atom(&self) -> Attempt<Atom<'a>> {
        // SAFETY: it returns a new reference.
        unsafe { Atom::own(self.realm(), qjs::JS_ValueToAtom(self.ctx(), self.raw())) }
    }

    /// The own properties that are named by strings: the enumerable ones, or all.
    #[inline]
    pub(crate) fn own_keys(&self, with_hidden: bool) -> Attempt<OwnKeys<'a>> {
        let (mut table, mut len) = (ptr::null_mut(), 0);
        let flags = qjs::JS_GPN_STRING_MASK | if with_hidden { 0 } else { qjs::JS_GPN_ENUM_ONLY };
        // SAFETY: it fills both, unless it throws.
        let status = unsafe {
            qjs::JS_GetOwnPropertyNames(self.ctx(), &mut table, &mut len, self.raw(), flags as _)
        };
        if status < 0 { Err(Raised) } else { Ok(OwnKeys { table, len, realm: self.realm() }) }
    }
}

pub(crate) struct OwnKeys<'a> {
    table: *mut qjs::JSPropertyEnum,
    len: u32,
    realm: Realm<'a>,
}

impl OwnKeys<'_> {
    #[inline]
    pub(crate) fn iter(&self) -> impl ExactSizeIterator<Item = Key<'_>> {
        // SAFETY: QuickJS filled this many entries.
        (0..self.len as usize).map(|index| Key(unsafe { *self.table.add(index) }.atom, PhantomData))
    }
}

impl Drop for OwnKeys<'_> {
    #[inline]
    fn drop(&mut self) {
        // SAFETY: the table came from this runtime, and is freed once.
        unsafe { qjs::JS_FreePropertyEnum(self.realm.raw(), self.table, self.len) }
    }
}

/// Lists of keys that are made once, such as those of each record type. An object must own it.
pub(crate) struct KeyLists {
    runtime: *mut qjs::JSRuntime,
    lists: RefCell<ByAddress<Vec<qjs::JSAtom>, (usize, usize)>>,
    /// QuickJS sets up a whole arena for a block of a size that nothing else has, and frees it with
    /// that block. So each list keeps one as large as the [`OwnKeys`] of its objects.
    ballast: RefCell<Vec<*mut c_void>>,
}

impl KeyLists {
    pub(crate) fn new(realm: Realm<'_>) -> Self {
        Self { runtime: realm.runtime(), lists: RefCell::default(), ballast: RefCell::default() }
    }

    /// The key for the `name` of each of `items`.
    #[inline]
    pub(crate) fn get<T>(
        &self,
        realm: Realm<'_>,
        items: &'static [T],
        name: impl Fn(&T) -> &'static str,
    ) -> Attempt<&[Key<'_>]> {
        let address = (items.as_ptr().addr(), items.len());
        let known = self.lists.borrow().get(&address).map(|list| (list.as_ptr(), list.len()));
        let (start, len) = match known {
            Some(list) => list,
            None => self.add(realm, address, &mut items.iter().map(name))?,
        };
        // SAFETY: a list's buffer and atoms stay as they are until `self` is dropped.
        Ok(unsafe { slice::from_raw_parts(start.cast(), len) })
    }

    #[cold]
    fn add(
        &self,
        realm: Realm<'_>,
        address: (usize, usize),
        names: &mut dyn Iterator<Item = &'static str>,
    ) -> Attempt<(*const qjs::JSAtom, usize)> {
        let atoms = names.map(|name| realm.atom(name)).collect::<Attempt<Vec<_>>>()?;
        // SAFETY: the atoms are live, and `drop` frees the new references.
        let keep = |atom: &Atom<'_>| unsafe { qjs::JS_DupAtom(realm.raw(), atom.0) };
        let size = atoms.len().max(1) * size_of::<qjs::JSPropertyEnum>();
        // SAFETY: the runtime is live, and `drop` frees the block.
        self.ballast.borrow_mut().push(unsafe { qjs::js_malloc_rt(self.runtime, size as _) });
        let mut lists = self.lists.borrow_mut();
        let list = lists.entry(address).or_insert_with(|| atoms.iter().map(keep).collect());
        Ok((list.as_ptr(), list.len()))
    }
}

impl Drop for KeyLists {
    fn drop(&mut self) {
        for &atom in self.lists.get_mut().values().flatten() {
            // SAFETY: the list holds a reference, and the runtime outlives the owner of this.
            unsafe { qjs::JS_FreeAtomRT(self.runtime, atom) }
        }
        for &block in self.ballast.get_mut().iter() {
            // SAFETY: as above. It may be null.
            unsafe { qjs::js_free_rt(self.runtime, block) }
        }
    }
}
