//! Rust values that Lua's collector owns: objects, and the Rust parts of functions.
//!
//! Most Luas keep one inside a userdata, whose `__gc` empties the place. The memory stays, since
//! another finalizer may still reach the userdata. Luau has no finalizers but destructors, in which
//! the VM must not be used. So there the userdata is mlua's, which refuses such use.
//!
//! An object that crosses twice must be the same userdata, so a weak table lists them. That costs
//! as much as making one, and most are temporaries. So each is listed only once Rust may keep it.

use super::entry::Bound;
use super::frame::Frame;
use super::roots::{Form, Slot};
use super::stack::{Seen, Stack};
use super::value::{Use, Value};
use super::version::{IS_LUAU, Thread, new_userdata};
use super::vm::{ThreadBound, Vm, weak_table};
use mlua::{Lua, RegistryKey, Table, ffi};
use primop::embed::{Cycles, catch_panic};
use primop::meta::Class;
use primop::{Error, ErrorKind, Object, Result, Shared};
use rustc_hash::FxHashMap;
use std::cell::{Cell, RefCell};
use std::ffi::c_int;
use std::mem::ManuallyDrop;
use std::ptr::{self, NonNull};
use std::rc::Rc;

/// Runs code whose panic has nowhere to go. The panic hook has already reported it.
#[inline]
pub(crate) fn contain(body: impl FnOnce()) {
    _ = catch_panic(|| {
        body();
        Ok(())
    });
}

/// What a userdata of ours holds.
#[derive(Default)]
pub(super) enum Owned {
    #[default]
    Finalized,
    Object(Instance),
    Function(Bound),
}

pub(super) struct Instance {
    pub(super) object: Object,
    is_callable: bool,
    is_listed: Cell<bool>,
    /// One that is read a second time is likely to stay, and is listed to spare further checks.
    has_been_read: Cell<bool>,
    /// Only if the object can be part of a cycle.
    cycles: Option<Shared<Cycles>>,
}

impl Drop for Instance {
    fn drop(&mut self) {
        self.cycles.as_ref().inspect(|cycles| cycles.release(&self.object));
    }
}

/// What making a userdata needs to know of its class.
#[derive(Clone, Copy)]
struct ClassInfo {
    metatable: c_int,
    is_callable: bool,
}

type Places = Rc<RefCell<FxHashMap<usize, *mut Owned>>>;

pub(super) struct Owners {
    /// The registry's keys of our metatables, by their addresses, which mark a userdata as ours.
    metatables: RefCell<FxHashMap<usize, RegistryKey>>,
    /// The last of those addresses that was seen.
    last_metatable: Cell<usize>,
    /// The metatable of the userdata that own functions.
    pub(super) for_functions: c_int,
    /// `None` stands for the classes that no install has named.
    classes: RefCell<FxHashMap<Option<&'static Class>, ClassInfo>>,
    /// Spares hashing a class. One class may have several addresses.
    classes_by_address: RefCell<FxHashMap<*const Class, ClassInfo>>,
    /// The last of those that was asked for.
    last_class: Cell<Option<(*const Class, ClassInfo)>>,
    /// On Luau, what each userdata owns, by that one's address.
    places: Places,
    /// The weak table of userdata, by the identity of their objects.
    pub(super) listed: RegistryKey,
    /// The userdata that running frames have read and that are not listed, each with a count.
    unlisted: RefCell<Vec<NonNull<Slot>>>,
}

unsafe extern "C-unwind" fn finalize(thread: Thread) -> c_int {
    // SAFETY: only `push_owner` gives a userdata the metatable that is the upvalue.
    unsafe {
        if ffi::lua_type(thread, 1) == ffi::LUA_TUSERDATA
            && ffi::lua_getmetatable(thread, 1) != 0
            && ffi::lua_rawequal(thread, -1, ffi::lua_upvalueindex(1)) != 0
        {
            let owned = ffi::lua_touserdata(thread, 1).cast::<Owned>().replace(Owned::Finalized);
            contain(|| drop(owned));
        }
    }
    0
}

/// On Luau, the box that a userdata owns, kept raw so that pointers into it stay valid.
struct Boxed {
    place: *mut Owned,
    userdata: Rc<Cell<usize>>,
    places: Places,
}

impl Drop for Boxed {
    fn drop(&mut self) {
        self.places.borrow_mut().remove(&self.userdata.get());
        // SAFETY: this is the box from `push_owner_on_luau`, whose userdata nothing can reach now.
        contain(|| drop(unsafe { Box::from_raw(self.place) }));
    }
}

impl Owners {
    pub(super) fn new(lua: &Lua) -> mlua::Result<Self> {
        let mut owners = Self {
            metatables: RefCell::default(),
            last_metatable: Cell::new(usize::MAX),
            for_functions: 0,
            classes: RefCell::default(),
            classes_by_address: RefCell::default(),
            last_class: Cell::new(None),
            places: Places::default(),
            listed: lua.create_registry_value(weak_table(lua, "v", 0)?)?,
            unlisted: RefCell::default(),
        };
        owners.for_functions = owners.new_metatable(lua, "builtin")?.1;
        Ok(owners)
    }

    fn new_metatable(&self, lua: &Lua, name: &str) -> mlua::Result<(Table, c_int)> {
        let name_key = if IS_LUAU { "__type" } else { "__name" };
        let metatable = lua.create_table_from([(name_key, name), ("__metatable", name)])?;
        if !IS_LUAU {
            // SAFETY: mlua protects the call, in which the upvalue is the whole stack.
            let finalizer: mlua::Function =
                unsafe { lua.exec_raw(&metatable, |it| ffi::lua_pushcclosure(it, finalize, 1)) }?;
            metatable.raw_set("__gc", finalizer)?;
        }
        let key = lua.create_registry_value(&metatable)?;
        let id = key.id();
        self.metatables.borrow_mut().insert(metatable.to_pointer().addr(), key);
        Ok((metatable, id))
    }

    #[inline]
    fn class_info(&self, class: &'static Class) -> ClassInfo {
        match self.last_class.get() {
            Some((last, info)) if ptr::eq(last, class) => info,
            _ => self.find_class_info(class),
        }
    }

    #[inline(never)]
    fn find_class_info(&self, class: &'static Class) -> ClassInfo {
        let mut known = self.classes_by_address.borrow_mut();
        let info = *known.entry(class).or_insert_with(|| {
            let classes = self.classes.borrow();
            let bare = ClassInfo { metatable: self.for_functions, is_callable: false };
            classes.get(&Some(class)).or(classes.get(&None)).copied().unwrap_or(bare)
        });
        self.last_class.set(Some((class, info)));
        info
    }

    /// What the value at `index` owns, if it is a userdata of ours. A finalizer may empty the place.
    ///
    /// # Safety
    ///
    /// There must be such a value, and two free slots.
    #[inline(always)]
    pub(super) unsafe fn owned<'s>(&self, stack: Stack, index: c_int) -> Option<&'s Owned> {
        // SAFETY: only `push_owner` gives a userdata one of our metatables, or an entry in `places`.
        unsafe {
            let Seen::Other(ffi::LUA_TUSERDATA) = stack.see(index) else { return None };
            if IS_LUAU {
                let userdata = ffi::lua_touserdata(stack.thread, index).addr();
                return self.places.borrow().get(&userdata).map(|place| &**place);
            }
            let (metatable, memory) = stack.userdata(index);
            let is_ours = metatable == self.last_metatable.get() || self.is_ours(metatable);
            is_ours.then(|| &*memory.cast())
        }
    }

    #[cold]
    #[inline(never)]
    fn is_ours(&self, metatable: usize) -> bool {
        let is_ours = self.metatables.borrow().contains_key(&metatable);
        if is_ours {
            self.last_metatable.set(metatable);
        }
        is_ours
    }
}

/// Each method needs a stack of this VM with a step's room, and may raise.
#[allow(unsafe_op_in_unsafe_fn)]
impl Vm {
    /// Pushes a userdata with one of our metatables, which owns what `make` gives.
    #[inline]
    pub(super) unsafe fn push_owner(
        &self,
        stack: Stack,
        metatable: c_int,
        make: impl FnOnce() -> Owned,
    ) -> *mut Owned {
        let place = if IS_LUAU {
            let place = self.push_owner_on_luau(stack, make());
            if place.is_null() {
                ffi::luaL_error(stack.thread, c"not enough memory".as_ptr());
            }
            place
        } else {
            // Nothing can raise between filling it and giving it its finalizer.
            let place = new_userdata::<Owned>(stack.thread);
            place.write(make());
            place
        };
        stack.push_registered(metatable);
        ffi::lua_setmetatable(stack.thread, -2);
        place
    }

    /// It never raises, and gives null if it has pushed nothing.
    unsafe fn push_owner_on_luau(&self, stack: Stack, owned: Owned) -> *mut Owned {
        let (place, places) = (Box::into_raw(Box::new(owned)), &self.owners.places);
        let address = Rc::new(Cell::new(0));
        let boxed = Boxed { place, userdata: address.clone(), places: places.clone() };
        let made = catch_panic(|| {
            let lua = self.handle().ok_or_else(super::closed)?;
            let userdata =
                lua.create_any_userdata(ThreadBound::new(boxed)).map_err(super::refused)?;
            Frame::new(self, stack).push_from_mlua(userdata)?;
            address.set(ffi::lua_touserdata(stack.thread, -1).addr());
            places.borrow_mut().insert(address.get(), place);
            Ok(place)
        });
        made.unwrap_or(ptr::null_mut())
    }

    /// Pushes an object's userdata. If this is the last use of its only reference, there can be none
    /// yet, and none need be found again until Rust has read it.
    #[inline]
    pub(super) unsafe fn push_object(&self, stack: Stack, object: &Object, usage: Use) {
        let is_shared = usage == Use::Again || object.reference_count() > 1;
        if is_shared && self.push_listed(stack, object) {
            return;
        }
        let ClassInfo { metatable, is_callable } = self.owners.class_info(object.class());
        self.push_owner(stack, metatable, || {
            let (object, is_listed, has_been_read) = (object.clone(), false.into(), false.into());
            let cycles = object.class().keeps_values().then(|| self.cycles.clone());
            Owned::Object(Instance { object, is_callable, is_listed, has_been_read, cycles })
        });
        if is_shared {
            self.list_top(stack);
        }
    }

    /// Pushes the userdata that an object has, if it has one.
    unsafe fn push_listed(&self, stack: Stack, object: &Object) -> bool {
        while self.push_unlisted(stack) {
            self.list_top(stack);
            stack.pop();
            self.forget_unlisted();
        }
        stack.push_registered(self.owners.listed.id());
        ffi::lua_rawgetp(stack.thread, -1, ptr::without_provenance(object.identity()));
        stack.replace(-2);
        // Another object may have the identity by now.
        let found = self.owners.owned(stack, -1);
        let is_it =
            matches!(found, Some(Owned::Object(it)) if it.object.identity() == object.identity());
        if !is_it {
            stack.pop();
        }
        is_it
    }

    /// Lists the userdata on top. A raw set runs no finalizer, so its place stays filled.
    unsafe fn list_top(&self, stack: Stack) {
        if let Some(Owned::Object(instance)) = self.owners.owned(stack, -1) {
            stack.push_registered(self.owners.listed.id());
            stack.push_copy(-2);
            ffi::lua_rawsetp(stack.thread, -2, ptr::without_provenance(instance.object.identity()));
            stack.pop();
            instance.is_listed.set(true);
        }
    }

    /// Pushes the last unlisted userdata, if there is one. It never raises.
    unsafe fn push_unlisted(&self, stack: Stack) -> bool {
        self.owners.unlisted.borrow().last().map(|slot| self.roots.push(stack, *slot)).is_some()
    }

    /// It never raises.
    unsafe fn forget_unlisted(&self) {
        self.owners.unlisted.borrow_mut().pop().into_iter().for_each(|it| self.roots.release(it));
    }
}

impl<'f> Frame<'f> {
    /// Makes a metatable for objects. Scripts see only its name.
    pub(crate) fn new_metatable(&self, name: &str) -> Result<Table> {
        let made = self.vm.owners.new_metatable(&self.vm.lua()?, name);
        made.map(|(metatable, _)| metatable).map_err(super::refused)
    }

    /// Gives the objects of a class, or with `None` of all others, a metatable from `new_metatable`.
    pub(crate) fn set_class(
        &self,
        class: Option<&'static Class>,
        metatable: &Table,
        is_callable: bool,
    ) {
        let owners = &self.vm.owners;
        let metatable = owners.metatables.borrow()[&metatable.to_pointer().addr()].id();
        owners.classes.borrow_mut().insert(class, ClassInfo { metatable, is_callable });
        owners.classes_by_address.borrow_mut().clear();
        owners.last_class.set(None);
    }

    /// The object in a userdata, if reading it needs no slot.
    ///
    /// # Safety
    ///
    /// There must be a value at `index`, and two free slots.
    #[inline(always)]
    pub(super) unsafe fn read_listed(&self, index: c_int) -> Option<Value<'f>> {
        // SAFETY: the object is cloned before any finalizer can run.
        match unsafe { self.vm.owners.owned(self.stack, index) }? {
            Owned::Object(it) if it.is_listed.get() => {
                Some(Value::object(it.object.clone(), it.is_callable))
            }
            _ => None,
        }
    }

    /// The object in a userdata, or else what to call that.
    ///
    /// # Safety
    ///
    /// As for `read_quietly`.
    pub(super) unsafe fn read_object(&self, index: c_int) -> Result<Value<'f>, &'static str> {
        let Self { vm, stack, .. } = *self;
        // SAFETY: nothing here runs a finalizer, and a slot is reserved.
        unsafe {
            match vm.owners.owned(stack, index) {
                Some(Owned::Object(it)) => {
                    if !it.is_listed.get() {
                        let kept = ManuallyDrop::new(self.keep(index, Form::Opaque, &[]));
                        vm.owners.unlisted.borrow_mut().push(kept.slot);
                        vm.roots.needs_tidying.set(true);
                    }
                    Ok(Value::object(it.object.clone(), it.is_callable))
                }
                Some(Owned::Finalized) => Err("finalized object"),
                _ => Err("userdata"),
            }
        }
    }

    /// Lists the objects that have been read and that Rust still holds.
    #[inline]
    pub(super) fn list_kept_objects(&mut self) -> Result<()> {
        let (vm, stack, mut outcome) = (self.vm, self.stack, Ok(()));
        while !vm.owners.unlisted.borrow().is_empty() {
            let _top = self.step()?;
            // SAFETY: there is room, and the step owns nothing. The stack keeps the userdata alive,
            // while a hook may take steps of its own on the others.
            unsafe {
                vm.push_unlisted(stack);
                vm.forget_unlisted();
                if let Some(Owned::Object(it)) = vm.owners.owned(stack, -1)
                    && (it.object.reference_count() > 1 || it.has_been_read.replace(true))
                    && !self.try_step(1, 0, &mut |stack| vm.list_top(stack))
                {
                    outcome = Err(Error::new(ErrorKind::Script, "not enough memory"));
                }
            }
        }
        outcome
    }
}
