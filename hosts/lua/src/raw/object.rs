//! Rust objects as userdata.

use super::State;
use super::entry::{c_functions, closure, contain, enter, read_member, upvalue, write_member};
use super::frame::Frame;
use super::shared::Shared;
use super::word::Word;
use mlua::{Lua, RegistryKey, Table, ffi};
use primop::meta::Class;
use primop::{Host, Object, Peek, Result, Value};
use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;
use std::ffi::{c_int, c_void};
use std::ptr;

/// What a userdata holds. It is `None` once finalized, as another finalizer may still reach it.
type Storage = Option<Object>;

/// Its address, at index 1 of a metatable, marks a userdata as ours. Scripts cannot read it there.
static MARK: u8 = 0;

fn mark() -> *mut c_void {
    ptr::from_ref(&MARK).cast_mut().cast()
}

/// The tables behind the objects of one class, none of which scripts can reach.
#[derive(Clone)]
pub(crate) struct ClassTables {
    pub(crate) metatable: Table,
    /// The methods, and the accessors of getters.
    pub(crate) readable: Table,
    /// The accessors of setters.
    pub(crate) writable: Table,
    /// The metatable's index in the registry.
    id: c_int,
}

pub(super) struct Classes {
    known: RefCell<Vec<(&'static Class, ClassTables)>>,
    /// Spares a search of `known`. One class may have several addresses.
    by_address: RefCell<BTreeMap<*const Class, c_int>>,
    /// The metatable for classes that no install has named.
    unknown: Cell<c_int>,
    /// A weak table of userdata, by the identity of their objects.
    userdata: RegistryKey,
    keys: RefCell<Vec<RegistryKey>>,
}

impl Classes {
    pub(super) fn new(lua: &Lua) -> mlua::Result<Self> {
        let userdata = lua.create_table()?;
        userdata.set_metatable(Some(lua.create_table_from([("__mode", "v")])?))?;
        Ok(Self {
            known: RefCell::default(),
            by_address: RefCell::default(),
            unknown: Cell::new(ffi::LUA_REFNIL),
            userdata: lua.create_registry_value(userdata)?,
            keys: RefCell::default(),
        })
    }

    fn find(&self, class: &Class) -> Option<ClassTables> {
        self.known.borrow().iter().find(|(known, _)| *known == class).map(|(_, it)| it.clone())
    }

    fn metatable_id(&self, class: &'static Class) -> c_int {
        let search = || self.find(class).map_or(self.unknown.get(), |tables| tables.id);
        *self.by_address.borrow_mut().entry(class).or_insert_with(search)
    }
}

impl Shared {
    /// The tables of a class, which are made on first use.
    pub(crate) fn class_tables(
        &self,
        lua: &Lua,
        class: &'static Class,
    ) -> mlua::Result<ClassTables> {
        if let Some(tables) = self.classes.find(class) {
            return Ok(tables);
        }
        let tables = self.make_class_tables(lua, class.name())?;
        self.classes.known.borrow_mut().push((class, tables.clone()));
        self.classes.by_address.borrow_mut().clear();
        Ok(tables)
    }

    /// Makes sure that objects of any class have a metatable.
    pub(super) fn define_unknown_class(&self, lua: &Lua) -> mlua::Result<()> {
        if self.classes.unknown.get() == ffi::LUA_REFNIL {
            self.classes.unknown.set(self.make_class_tables(lua, "object")?.id);
        }
        Ok(())
    }

    fn make_class_tables(&self, lua: &Lua, name: &str) -> mlua::Result<ClassTables> {
        let (readable, writable) = (lua.create_table()?, lua.create_table()?);
        let metatable = lua.create_sequence_from([mlua::LightUserData(mark())])?;
        metatable.raw_set("__name", name)?;
        metatable.raw_set("__metatable", name)?;
        // SAFETY: each function gets the upvalues that it describes.
        unsafe {
            metatable.raw_set("__index", closure(lua, read_member, &readable)?)?;
            metatable.raw_set("__newindex", closure(lua, write_member, (&writable, name))?)?;
            metatable.raw_set("__tostring", closure(lua, to_literal, self.address())?)?;
            metatable.raw_set("__eq", closure(lua, are_equal, self.address())?)?;
            metatable.raw_set("__gc", closure(lua, finalize, ())?)?;
        }
        let key = lua.create_registry_value(&metatable)?;
        let id = key.id();
        self.classes.keys.borrow_mut().push(key);
        Ok(ClassTables { metatable, readable, writable, id })
    }
}

/// The storage of the value at `index`, if it is one of our userdata.
///
/// # Safety
///
/// `index` must be on the stack of a running C function, with two free slots.
pub(super) unsafe fn storage(state: State, index: c_int) -> Option<*mut Storage> {
    // SAFETY: raw reads never raise.
    unsafe {
        let is_userdata = ffi::lua_type(state, index) == ffi::LUA_TUSERDATA;
        if !is_userdata || ffi::lua_getmetatable(state, index) == 0 {
            return None;
        }
        ffi::lua_rawgeti(state, -1, 1);
        let is_ours = ffi::lua_touserdata(state, -1) == mark();
        ffi::lua_pop(state, 2);
        is_ours.then(|| ffi::lua_touserdata(state, index).cast())
    }
}

/// The class of the value at `index`, if it is an object.
///
/// # Safety
///
/// As for `storage`.
pub(super) unsafe fn class_at(state: State, index: c_int) -> Option<&'static Class> {
    // SAFETY: as the caller promises.
    unsafe { (*storage(state, index)?).as_ref().map(Object::class) }
}

fn as_value(word: Option<&Word<'_>>) -> Option<Value> {
    if let Peek::Object(object) = word?.peek() { Some(object.clone().into()) } else { None }
}

c_functions! {
    /// `__tostring`, with the `Shared` as its upvalue.
    fn to_literal(state) {
        enter(state, &*upvalue(state), None, |frame, context, args| {
            let literal = as_value(args.first()).map(|object| object.to_string());
            let literal = literal.as_deref().unwrap_or("<finalized object>");
            Word::with_context(frame, context, |frame| Word::make_str(frame, literal))
        })
    }

    /// `__eq`, with the `Shared` as its upvalue.
    fn are_equal(state) {
        enter(state, &*upvalue(state), None, |_, _, args| {
            let [a, b] = [0, 1].map(|index| as_value(args.get(index)));
            Ok(Word::Bool(a.is_some() && a == b))
        })
    }

    fn finalize(state) {
        ffi::lua_settop(state, 1);
        let object = storage(state, 1).and_then(|storage| (*storage).take());
        contain(|| drop(object));
        0
    }
}

impl<'a> Frame<'a> {
    /// Wraps an object. One without contents keeps its userdata, so that it works as a table's key.
    pub(super) fn make_object(&mut self, object: Object) -> Result<Word<'a>> {
        let classes = &self.shared.classes;
        let metatable = classes.metatable_id(object.class());
        let key = ptr::without_provenance::<c_void>(object.identity());
        let is_remembered = object.class().contents().is_none();
        let mut object = Some(object);
        // SAFETY: the object stays owned out here until its userdata exists, and from then on
        // nothing can raise before that has its finalizer.
        unsafe {
            let make = |state| {
                if is_remembered {
                    ffi::lua_rawgeti(state, ffi::LUA_REGISTRYINDEX, classes.userdata.id().into());
                    if ffi::lua_rawgetp(state, -1, key) == ffi::LUA_TUSERDATA {
                        return;
                    }
                }
                let storage = ffi::lua_newuserdata(state, size_of::<Storage>());
                storage.cast::<Storage>().write(object.take());
                ffi::lua_rawgeti(state, ffi::LUA_REGISTRYINDEX, metatable.into());
                ffi::lua_setmetatable(state, -2);
                if is_remembered {
                    ffi::lua_pushvalue(state, -1);
                    ffi::lua_rawsetp(state, -4, key);
                }
            };
            self.protect(|_| {}, make)?;
            self.adopt()
        }
    }
}
