//! What all builtins of one VM share.

use super::bridge::{Anchor, refused};
use super::classes::{Classes, weak_table};
use super::hold::Hold;
use super::owned::contain;
use super::version::{HAS_QUIET_FINALIZERS, IS_LUAU, State};
use super::word::Spare;
use super::{probe, stack};
#[cfg(feature = "async")]
use super::{seat::Spares, shelf::Shelf};
use mlua::{Lua, RegistryKey, Table, Thread, WeakLua, ffi};
use primop::embed::{ContextCell, Thrown};
use primop::{Context, Error, ErrorKind, Result, Shared, WeakShared};
use std::cell::{Cell, OnceCell, RefCell};
use std::ffi::c_int;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::ptr::{self, NonNull};
use std::rc::Rc;

/// How many tables can have a bookmark at once.
pub(super) const BOOKMARKS: usize = 8;

pub(crate) struct Vm {
    pub(crate) context: ContextCell,
    pub(super) this: WeakShared<Self>,
    lua: WeakLua,
    /// mlua's record of the running thread, or failing that `own_running`.
    running: Cell<NonNull<Cell<State>>>,
    own_running: Cell<State>,
    /// The allocator's limit, if allocations cannot fail without one.
    memory_limit: Option<NonNull<usize>>,
    /// The C function that runs a protected [`Body`]. Before Lua 5.2, pushing a new one could fail.
    pub(super) trampoline: RegistryKey,
    holds: RefCell<Vec<Rc<Hold>>>,
    idle_hold: Cell<*const Hold>,
    pub(super) spare_words: Spare,
    /// The addresses of tables that were lately asked if they are empty, and whether the weak table
    /// of bookmarks has a key of theirs.
    pub(super) bookmarked: [Cell<(usize, bool)>; BOOKMARKS],
    pub(super) bookmarks: RegistryKey,
    pub(super) thrown: Thrown<Anchor>,
    pub(super) classes: Classes,
    /// The metatable of the userdata that own functions' Rust parts.
    pub(super) bound_metatable: OnceCell<RegistryKey>,
    /// The Lua functions that async builtins have in common, by name.
    #[cfg(feature = "async")]
    helpers: Table,
    /// It is made with the first async builtin.
    #[cfg(feature = "async")]
    pub(super) shelf: OnceCell<Shelf>,
    #[cfg(feature = "async")]
    pub(super) spares: Spares,
    /// The outermost tables that `require` finds.
    pub(crate) modules: Table,
    /// A weak set of the functions that have a name only because members do.
    pub(crate) bare_members: Table,
    /// In a module, mlua may go on using the coroutine that loaded it, so that one has to stay.
    _first_thread: Thread,
    /// For calls while that coroutine is suspended or has failed.
    spare_thread: (Thread, State),
}

// SAFETY: it is used only under mlua's lock, and the check below makes all that users put in it
// `Send` whenever mlua lets the VM move.
unsafe impl Send for Vm {}
// SAFETY: as above.
unsafe impl Sync for Vm {}

struct Check<T>(T);

/// An inherent constant wins over this one, where its bound holds.
#[allow(dead_code)]
trait Otherwise {
    const IS_SEND: bool = false;
}

impl<T> Otherwise for Check<T> {}

#[allow(dead_code)]
impl<T: Send> Check<T> {
    const IS_SEND: bool = true;
}

/// Whether a `Function` can leave the thread of its VM, as another crate has turned on primop's
/// `send` feature alone.
pub(super) const ONLY_VALUES_MOVE: bool = Check::<Context>::IS_SEND && !Check::<Lua>::IS_SEND;

const _: () = assert!(
    Check::<Context>::IS_SEND || !Check::<Lua>::IS_SEND,
    "mlua's `send` feature is on, so also turn on the `send` feature of primop-lua"
);

pub(super) type Body<'b> = &'b mut dyn FnMut(State);

unsafe extern "C-unwind" fn run_body(state: State) -> c_int {
    // SAFETY: only `Frame::pcall` calls it, with a live `Body` as the first argument.
    unsafe {
        (*ffi::lua_touserdata(state, 1).cast::<Body<'_>>())(state);
        ffi::lua_gettop(state) - 1
    }
}

/// The VM's own reference, among its app data.
struct Tenant(Shared<Vm>);

// SAFETY: mlua asks for this only with its `send` feature, and then it holds an `Arc` or the check
// above fails. So that check's message is the only error.
unsafe impl Send for Tenant {}

impl Drop for Tenant {
    /// In a module, mlua's data goes while Lua closes, and later finalizers may still call builtins.
    fn drop(&mut self) {
        self.0.running.set(NonNull::from(&self.0.own_running));
        // Lua never finalizes a function that is made while it closes, and that keeps the `Vm`.
        contain(|| drop(self.0.context.with(std::mem::take)));
    }
}

impl Vm {
    fn of(lua: &Lua) -> Result<Option<Shared<Self>>> {
        let tenant = lua.try_app_data_ref::<Tenant>().map_err(|_| app_data_in_use())?;
        Ok(tenant.map(|tenant| tenant.0.clone()))
    }

    /// Runs `body` under the VM's lock. It fails if nothing has been installed.
    pub(crate) fn locked<R>(lua: &Lua, body: impl FnOnce(&Self) -> Result<R>) -> Result<R> {
        let absent = || Error::new(ErrorKind::State, "no builtins are installed in this Lua");
        lua.exec_raw_lua(|_| body(&*Self::of(lua)?.ok_or_else(absent)?))
    }

    /// Like `locked`, for an install. A new `Vm` is kept only once `prepare` has succeeded.
    pub(crate) fn locked_or_new<R>(
        lua: &Lua,
        prepare: impl FnOnce(&Self) -> Result<()>,
        body: impl FnOnce(&Self) -> Result<R>,
    ) -> Result<R> {
        lua.exec_raw_lua(|_| {
            if Self::of(lua)?.is_none() {
                let tenant = Tenant(Self::new(lua).map_err(refused)?);
                prepare(&tenant.0)?;
                lua.try_set_app_data(tenant).map_err(|_| app_data_in_use())?;
            }
            Self::locked(lua, body)
        })
    }

    fn new(lua: &Lua) -> mlua::Result<Shared<Self>> {
        // SAFETY: it is kept in the registry, out of scripts' reach.
        let trampoline = lua.create_registry_value(unsafe { lua.create_c_function(run_body) }?)?;
        let (mut spare, mut is_known) = (ptr::null_mut(), false);
        // SAFETY: mlua protects the call.
        unsafe { lua.exec_raw::<()>((), |state| is_known = stack::are_sound(state)) }?;
        if !is_known {
            let cure =
                "this Lua 5.4 is not laid out as expected; turn off primop-lua's default features";
            return Err(mlua::Error::runtime(cure));
        }
        // SAFETY: mlua protects the call.
        let thread = unsafe { lua.exec_raw((), |state| spare = ffi::lua_newthread(state)) }?;
        let (classes, bookmarks) = (Classes::new(lua)?, weak_table(lua, BOOKMARKS)?);
        let (modules, running) = (lua.create_table()?, probe::running_thread(lua)?);
        #[cfg(feature = "async")]
        let helpers = lua.create_table()?;
        let bare_members = lua.create_table()?;
        bare_members.set_metatable(Some(lua.create_table_from([("__mode", "k")])?))?;
        let vm = Shared::new_cyclic(|this| Self {
            context: ContextCell::default(),
            this: this.clone(),
            lua: lua.weak(),
            running: Cell::new(NonNull::dangling()),
            own_running: Cell::new(ptr::null_mut()),
            memory_limit: HAS_QUIET_FINALIZERS.then(|| probe::memory_limit(lua)).flatten(),
            trampoline,
            holds: RefCell::default(),
            idle_hold: Cell::new(ptr::null()),
            spare_words: Cell::default(),
            bookmarked: Default::default(),
            bookmarks,
            thrown: Thrown::default(),
            classes,
            bound_metatable: OnceCell::new(),
            #[cfg(feature = "async")]
            helpers,
            #[cfg(feature = "async")]
            shelf: OnceCell::new(),
            #[cfg(feature = "async")]
            spares: Spares::default(),
            modules,
            bare_members,
            _first_thread: lua.current_thread(),
            spare_thread: (thread, spare),
        });
        vm.running.set(running.unwrap_or(NonNull::from(&vm.own_running)));
        Ok(vm)
    }

    #[inline]
    pub(super) fn lua(&self) -> Result<Lua> {
        self.lua.try_upgrade().ok_or_else(closed)
    }

    /// Takes the lock, for code that any thread or destructor may run.
    pub(super) fn lock<R>(&self, body: impl FnOnce(&Lua) -> Result<R>) -> Result<R> {
        let lua = self.lua()?;
        // mlua has no other way to tell than to panic.
        if IS_LUAU && catch_unwind(AssertUnwindSafe(|| lua.exec_raw_lua(|_| ()))).is_err() {
            return Err(Error::new(ErrorKind::State, "Luau cannot run while it collects garbage"));
        }
        lua.exec_raw_lua(|_| body(&lua))
    }

    /// Takes the context for as long as `body` runs.
    pub(crate) fn with_context<R>(&self, body: impl FnOnce(&mut Context) -> R) -> Result<R> {
        self.context.with(body)
    }

    #[inline(always)]
    pub(super) fn running(&self) -> &Cell<State> {
        // SAFETY: it is our own field, or mlua's while the `Tenant` lives.
        unsafe { self.running.get().as_ref() }
    }

    /// The thread on which a call from Rust belongs: its caller's, if a script is calling.
    pub(super) fn current_thread(&self, lua: &Lua) -> State {
        let running = Some(self.running().get()).filter(|state| !state.is_null());
        let state = running.unwrap_or_else(|| lua.exec_raw_lua(|raw| raw.state()));
        // SAFETY: it is running, or is the first thread.
        if unsafe { ffi::lua_status(state) } == 0 { state } else { self.spare_thread.1 }
    }

    /// Whether allocating cannot raise: it aborts the process instead, as Rust's allocator does.
    #[inline(always)]
    pub(super) fn has_boundless_memory(&self) -> bool {
        // SAFETY: the allocator's data lives as long as Lua, without which no frame runs.
        HAS_QUIET_FINALIZERS && self.memory_limit.is_some_and(|limit| unsafe { limit.read() } == 0)
    }

    #[cfg(feature = "async")]
    #[inline(always)]
    pub(super) fn shelf(&self) -> Result<&Shelf> {
        self.shelf.get().ok_or_else(closed)
    }

    #[cfg(feature = "async")]
    pub(super) fn helper(
        &self,
        name: &str,
        make: impl FnOnce() -> mlua::Result<mlua::Function>,
    ) -> mlua::Result<mlua::Function> {
        if let Some(known) = self.helpers.raw_get(name)? {
            return Ok(known);
        }
        let made = make()?;
        self.helpers.raw_set(name, &made).map(|()| made)
    }

    /// A hold that no frame has.
    #[inline]
    pub(super) fn take_hold(&self) -> Option<&Hold> {
        // SAFETY: `holds` owns it for as long as `self` lives.
        let hold = unsafe { self.idle_hold.get().as_ref() }?;
        self.idle_hold.set(hold.next.get());
        Some(hold)
    }

    pub(super) fn add_hold(&self, hold: Hold) -> &Hold {
        let hold = Rc::new(hold);
        let address = Rc::as_ptr(&hold);
        self.holds.borrow_mut().push(hold);
        // SAFETY: as above.
        unsafe { &*address }
    }

    /// # Safety
    ///
    /// The hold must be one of this VM's, and none of its slots be used again.
    #[inline(never)]
    pub(super) unsafe fn return_hold(&self, hold: &Hold) {
        // SAFETY: as the caller promises.
        unsafe { hold.clear() };
        hold.next.set(self.idle_hold.replace(hold));
    }
}

#[cold]
pub(super) fn closed() -> Error {
    Error::new(ErrorKind::State, "the Lua that this is from is closed")
}

#[cold]
fn app_data_in_use() -> Error {
    Error::new(ErrorKind::State, "the VM's app data is borrowed")
}
