//! The names of properties.

use super::value::{Attempt, Js, Raised, Realm};
use rquickjs::atom::PredefinedAtom;
use rquickjs::qjs;
use std::ffi::c_void;
use std::marker::PhantomData;
use std::{mem, ptr};

/// An atom that something else keeps alive.
#[derive(Clone, Copy, PartialEq)]
#[repr(transparent)]
pub(crate) struct Key<'k>(pub(super) qjs::JSAtom, pub(super) PhantomData<&'k ()>);

impl From<PredefinedAtom> for Key<'_> {
    #[inline]
    fn from(atom: PredefinedAtom) -> Self {
        Self(atom as qjs::JSAtom, PhantomData)
    }
}

impl Key<'_> {
    pub(crate) const NUMBER: Self = Self(qjs::JS_ATOM_number as _, PhantomData);
    pub(crate) const STRING: Self = Self(qjs::JS_ATOM_string as _, PhantomData);

    /// The number, if this is an index that QuickJS keeps in the atom itself. That is a guess,
    /// which QuickJS is asked to confirm.
    #[inline]
    pub(crate) fn index(self, realm: Realm<'_>) -> Option<u32> {
        let guess = self.0.checked_sub(1 << 31)?;
        // SAFETY: it returns a new reference.
        let atom = unsafe { Atom::own(realm, qjs::JS_NewAtomUInt32(realm.raw(), guess)) };
        (atom.map_err(|raised| realm.catch(raised)).ok()?.0 == self.0).then_some(guess)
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
    #[inline]
    pub(super) unsafe fn own(realm: Realm<'a>, raw: qjs::JSAtom) -> Attempt<Self> {
        if raw == qjs::JS_ATOM_NULL { Err(Raised) } else { Ok(Self(raw, realm)) }
    }

    #[inline]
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
            return self.string(name)?.to_atom();
        }
        // SAFETY: it copies `len` bytes, and returns a new reference.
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

/// Keys that are made once, such as those of a record type. An object must own the list.
pub(crate) struct KeyList {
    runtime: *mut qjs::JSRuntime,
    atoms: Vec<qjs::JSAtom>,
    /// An unused block as large as the [`OwnKeys`] of such a record. QuickJS sets up a whole arena
    /// for the only block of a size, which would add half to the cost of reading the record.
    spare: *mut c_void,
}

impl KeyList {
    pub(crate) fn new<'n>(realm: Realm<'_>, names: impl Iterator<Item = &'n str>) -> Attempt<Self> {
        let mut list = Self { runtime: realm.runtime(), atoms: Vec::new(), spare: ptr::null_mut() };
        for name in names {
            list.atoms.push(mem::ManuallyDrop::new(realm.atom(name)?).0);
        }
        let size = list.atoms.len().max(1) * size_of::<qjs::JSPropertyEnum>();
        // SAFETY: the runtime is live, and `drop` frees the block.
        list.spare = unsafe { qjs::js_malloc_rt(list.runtime, size as _) };
        Ok(list)
    }

    #[inline]
    pub(crate) fn iter(&self) -> impl Iterator<Item = Key<'_>> {
        self.atoms.iter().map(|&atom| Key(atom, PhantomData))
    }
}

impl Drop for KeyList {
    fn drop(&mut self) {
        // SAFETY: the list owns the atoms and the block, which may be null, and the runtime outlives
        // the list's owner.
        unsafe {
            self.atoms.iter().for_each(|&atom| qjs::JS_FreeAtomRT(self.runtime, atom));
            qjs::js_free_rt(self.runtime, self.spare);
        }
    }
}
