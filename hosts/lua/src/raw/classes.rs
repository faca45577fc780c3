//! Rust objects as userdata, and the metatables of their classes.

use super::owned;
use super::stack::{self, Seen};
use super::version::{IS_LUAU, State};
use mlua::{AnyUserData, Lua, RegistryKey, Table, ffi};
use primop::Object;
use primop::meta::Class;
use rustc_hash::{FxHashMap, FxHashSet};
use std::cell::{Cell, RefCell};
use std::ffi::c_int;
use std::ptr;
use std::rc::Rc;

/// What a userdata holds until it is finalized.
pub(super) struct Stored {
    pub(super) object: Object,
    /// Whether the userdata can be found from its object.
    pub(super) is_remembered: bool,
    pub(super) is_callable: bool,
    /// Whether it has been seen in a script's variable or table.
    pub(super) is_held: bool,
}

impl Stored {
    #[inline]
    fn new(object: &Object, is_callable: bool) -> Self {
        Self { object: object.clone(), is_remembered: false, is_callable, is_held: false }
    }
}

pub(super) type Place = *mut Option<Stored>;

/// The tables behind the objects of one class, none of which scripts can reach.
pub(crate) struct ClassTables {
    pub(crate) metatable: Table,
    /// The methods, and the addresses of getters.
    pub(super) readable: Table,
    /// The addresses of setters.
    pub(super) writable: Table,
    /// What keeps those addresses valid, and the index operators.
    pub(super) hidden: Table,
    /// `None` stands for the classes that no install has named.
    class: Option<&'static Class>,
    key: RegistryKey,
    is_callable: Cell<bool>,
}

/// What making a userdata needs to know of its class.
#[derive(Clone, Copy)]
struct Mould {
    metatable: c_int,
    is_callable: bool,
}

pub(super) type Places = Rc<RefCell<FxHashMap<usize, Place>>>;

/// On Luau an object lies outside its userdata, and is found by that one's address.
struct Listed {
    stored: Option<Stored>,
    userdata: usize,
    places: Places,
}

impl Drop for Listed {
    fn drop(&mut self) {
        self.places.borrow_mut().remove(&self.userdata);
    }
}

pub(super) struct Classes {
    known: RefCell<Vec<Rc<ClassTables>>>,
    /// Spares a search of `known`. One class may have several addresses.
    moulds: RefCell<FxHashMap<*const Class, Mould>>,
    /// The addresses of the metatables, which mark a userdata as ours, and the last of ours and of
    /// others' that were seen.
    metatables: RefCell<FxHashSet<usize>>,
    last_seen: Cell<usize>,
    last_foreign: Cell<usize>,
    pub(super) places: Places,
    /// A weak table of userdata and functions, by the identity of what they stand for.
    remembered: RegistryKey,
}

/// Makes a table whose values do not keep anything alive.
pub(super) fn weak_table(lua: &Lua, items: usize) -> mlua::Result<RegistryKey> {
    let table = lua.create_table_with_capacity(items, 0)?;
    table.set_metatable(Some(lua.create_table_from([("__mode", "v")])?))?;
    lua.create_registry_value(table)
}

impl Classes {
    pub(super) fn new(lua: &Lua) -> mlua::Result<Self> {
        Ok(Self {
            known: RefCell::default(),
            moulds: RefCell::default(),
            metatables: RefCell::default(),
            last_seen: Cell::new(usize::MAX),
            last_foreign: Cell::new(0),
            places: Places::default(),
            remembered: weak_table(lua, 0)?,
        })
    }

    /// The tables of a class. `prepare` is given those that are new.
    pub(super) fn tables(
        &self,
        lua: &Lua,
        class: Option<&'static Class>,
        prepare: impl FnOnce(&ClassTables) -> mlua::Result<()>,
    ) -> mlua::Result<Rc<ClassTables>> {
        if let Some(tables) = self.known.borrow().iter().find(|it| it.class == class) {
            return Ok(tables.clone());
        }
        let metatable = owned::metatable::<Stored>(lua, class.map_or("object", Class::name))?;
        let key = lua.create_registry_value(&metatable)?;
        let [readable, writable, hidden] = [(); 3].map(|()| lua.create_table());
        let (readable, writable, hidden) = (readable?, writable?, hidden?);
        let tables = Rc::new(ClassTables {
            metatable,
            readable,
            writable,
            hidden,
            class,
            key,
            is_callable: Cell::new(false),
        });
        prepare(&tables)?;
        self.metatables.borrow_mut().insert(tables.metatable.to_pointer().addr());
        // It may be where a foreign one was.
        self.last_foreign.set(0);
        self.known.borrow_mut().push(tables.clone());
        self.moulds.borrow_mut().clear();
        Ok(tables)
    }

    pub(super) fn set_callable(&self, class: &'static Class) {
        let known = self.known.borrow();
        known.iter().filter(|it| it.class == Some(class)).for_each(|it| it.is_callable.set(true));
        self.moulds.borrow_mut().clear();
    }

    #[inline]
    fn mould(&self, class: &'static Class) -> Mould {
        let cached = self.moulds.borrow().get(&ptr::from_ref(class)).copied();
        cached.unwrap_or_else(|| self.find_mould(class))
    }

    #[cold]
    fn find_mould(&self, class: &'static Class) -> Mould {
        let known = self.known.borrow();
        // The first install begins with the tables for unnamed classes.
        let tables = known.iter().find(|it| it.class == Some(class)).unwrap_or(&known[0]);
        let mould = Mould { metatable: tables.key.id(), is_callable: tables.is_callable.get() };
        self.moulds.borrow_mut().insert(class, mould);
        mould
    }

    /// The place of the value at `index`, if it is one of our userdata.
    ///
    /// # Safety
    ///
    /// `index` must be on the stack, which needs a free slot.
    #[inline]
    pub(super) unsafe fn place(&self, state: State, index: c_int) -> Option<Place> {
        // SAFETY: as the caller promises.
        unsafe {
            let is_userdata = matches!(stack::see(state, index), Seen::Other(ffi::LUA_TUSERDATA));
            is_userdata.then(|| self.place_in_userdata(state, index))?
        }
    }

    /// # Safety
    ///
    /// As for `place`, and the value must be a full userdata.
    #[inline(always)]
    pub(super) unsafe fn place_in_userdata(&self, state: State, index: c_int) -> Option<Place> {
        // SAFETY: as the caller promises. These only read.
        unsafe {
            if IS_LUAU {
                return self.places.borrow().get(&stack::memory(state, index).addr()).copied();
            }
            let metatable = stack::metatable(state, index);
            let is_ours = metatable == self.last_seen.get() || self.is_ours(metatable);
            is_ours.then(|| stack::memory(state, index).cast())
        }
    }

    #[inline(never)]
    fn is_ours(&self, metatable: usize) -> bool {
        if metatable == self.last_foreign.get() {
            return false;
        }
        let is_ours = self.metatables.borrow().contains(&metatable);
        if is_ours { &self.last_seen } else { &self.last_foreign }.set(metatable);
        is_ours
    }

    /// Pushes what was last remembered under an identity, or nil, and returns its type. Another
    /// thing may have the identity by now.
    ///
    /// # Safety
    ///
    /// It needs two free slots.
    pub(super) unsafe fn recall(&self, state: State, identity: usize) -> c_int {
        // SAFETY: raw reads never raise.
        unsafe {
            ffi::lua_rawgeti(state, ffi::LUA_REGISTRYINDEX, self.remembered.id().into());
            let ty = ffi::lua_rawgetp(state, -1, ptr::without_provenance(identity));
            stack::replace(state, -2);
            ty
        }
    }

    /// Remembers the value on top, and leaves it there.
    ///
    /// # Safety
    ///
    /// It needs three free slots, and may raise.
    pub(super) unsafe fn remember(&self, state: State, identity: usize) {
        // SAFETY: as the caller promises.
        unsafe {
            ffi::lua_rawgeti(state, ffi::LUA_REGISTRYINDEX, self.remembered.id().into());
            ffi::lua_pushvalue(state, -2);
            ffi::lua_rawsetp(state, -2, ptr::without_provenance(identity));
            stack::pop(state);
        }
    }

    /// Remembers the value on top if it is an object.
    ///
    /// # Safety
    ///
    /// As for `remember`.
    pub(super) unsafe fn remember_object(&self, state: State) {
        // SAFETY: as the caller promises. A raw set runs no finalizer, so the place stays filled.
        unsafe {
            if let Some(Some(stored)) = self.place(state, -1).map(|place| &mut *place) {
                self.remember(state, stored.object.identity());
                stored.is_remembered = true;
            }
        }
    }

    /// Pushes the userdata that an object already has, if it has one.
    ///
    /// # Safety
    ///
    /// It needs two free slots.
    pub(super) unsafe fn push_known(&self, state: State, object: &Object) -> bool {
        // SAFETY: as the caller promises.
        unsafe {
            self.recall(state, object.identity());
            let stored = self.place(state, -1).and_then(|place| (*place).as_ref());
            let is_known = stored.is_some_and(|it| it.object.identity() == object.identity());
            if !is_known {
                stack::pop(state);
            }
            is_known
        }
    }

    /// Pushes an object's userdata. If this is the last use of its only reference, there can be none
    /// yet, and none is needed again until a builtin has read it.
    ///
    /// # Safety
    ///
    /// It needs four free slots, and may raise. On Luau the userdata must exist.
    #[inline]
    pub(super) unsafe fn push(&self, state: State, object: &Object, is_last_use: bool) {
        let is_shared = IS_LUAU || !is_last_use || object.reference_count() > 1;
        // SAFETY: as the caller promises.
        unsafe {
            if is_shared && self.push_known(state, object) {
                return;
            }
            if IS_LUAU {
                ffi::luaL_error(state, c"this object has been collected".as_ptr());
            }
            let Mould { metatable, is_callable } = self.mould(object.class());
            let store = || Stored::new(object, is_callable);
            owned::push(state, metatable, store);
            if is_shared {
                self.remember_object(state);
            }
        }
    }

    /// Makes a userdata, which [`finish_on_luau`](Self::finish_on_luau) must be given next.
    pub(super) fn create_on_luau(&self, lua: &Lua, object: &Object) -> mlua::Result<AnyUserData> {
        let is_callable = self.mould(object.class()).is_callable;
        let stored = Some(Stored::new(object, is_callable));
        let listed = Listed { stored, userdata: 0, places: self.places.clone() };
        let (userdata, listed) = owned::create_on_luau(lua, listed)?;
        let address = userdata.to_pointer().addr();
        // SAFETY: the userdata is alive, and takes this entry out before it is freed.
        unsafe {
            (*listed).userdata = address;
            self.places.borrow_mut().insert(address, &raw mut (*listed).stored);
        }
        Ok(userdata)
    }

    /// Gives the new userdata on top its class.
    ///
    /// # Safety
    ///
    /// As for `remember`.
    pub(super) unsafe fn finish_on_luau(&self, state: State, class: &'static Class) {
        // SAFETY: as the caller promises.
        unsafe {
            ffi::lua_rawgeti(state, ffi::LUA_REGISTRYINDEX, self.mould(class).metatable.into());
            ffi::lua_setmetatable(state, -2);
            self.remember_object(state);
        }
    }
}
