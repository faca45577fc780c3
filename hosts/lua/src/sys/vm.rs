//! What all frames of one VM share, and the way in from Rust.
//!
//! Three items of mlua's are public but hidden from its docs: `exec_raw_lua` with its `RawLua`, for
//! the lock and the running thread, and `entrypoint1` in `entry`. Nothing reads a field of mlua's.

use super::check;
use super::frame::Frame;
use super::roots::Roots;
use super::stack::Stack;
use super::table::Shapes;
use super::userdata::Owners;
use super::version::{HAS_QUIET_FINALIZERS, IS_LUAU, Thread};
use mlua::{Lua, RegistryKey, WeakLua, ffi};
use primop::embed::Cycles;
use primop::{Context, Error, ErrorKind, Result, Shared};
use std::cell::Cell;
use std::mem::ManuallyDrop;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::ptr;
use std::thread::{self, ThreadId};

pub(crate) struct Vm {
    weak: WeakLua,
    /// mlua's own handle, which does not keep Lua open. It is null once mlua's data is gone.
    lua: Cell<*const Lua>,
    pub(super) roots: Roots,
    pub(super) owners: Owners,
    pub(super) shapes: Shapes,
    /// The C function that runs protected steps. Before Lua 5.2, pushing a new one could fail.
    pub(super) trampoline: RegistryKey,
    /// The string `__call`, since making it anew could set off the collector.
    pub(super) call_name: RegistryKey,
    /// In a module, mlua may go on using the coroutine that loaded it, so that one has to stay.
    _first_thread: RegistryKey,
    /// For calls while that coroutine is suspended or has failed. It holds nothing between them.
    spare_thread: Option<(mlua::Value, Thread)>,
    /// It hears of each object that a userdata lets go of.
    pub(crate) cycles: Shared<Cycles>,
}

// SAFETY: its cells are used only under mlua's lock, and the assertion below makes all that users
// put in it `Send` whenever mlua lets the VM move.
unsafe impl Send for Vm {}
// SAFETY: as for `Send`.
unsafe impl Sync for Vm {}

/// Among the VM's app data, it notices when mlua's data goes. In a module that happens while Lua
/// closes, and later finalizers may still call our functions.
struct Attachment(ThreadBound<Shared<Vm>>);

impl Drop for Attachment {
    fn drop(&mut self) {
        self.0.get().inspect(|vm| vm.lua.set(ptr::null()));
    }
}

impl Vm {
    /// Runs `body` while other threads wait for `lua`.
    pub(crate) fn locked<R>(lua: &Lua, body: impl FnOnce() -> R) -> R {
        lua.exec_raw_lua(|_| body())
    }

    /// Makes the one `Vm` of `lua`. A second would detach the first.
    pub(crate) fn new(lua: &Lua) -> mlua::Result<Shared<Self>> {
        check::run_once();
        let (mut handle, mut spare) = (ptr::null(), ptr::null_mut());
        // SAFETY: mlua protects the call, which has nothing to drop. The handle lives in mlua's data.
        let (first_thread, spare_thread): (mlua::Value, mlua::Value) = unsafe {
            lua.exec_raw((), |thread| {
                handle = ptr::from_ref(Lua::get_or_init_from_ptr(thread));
                if ffi::lua_pushthread(thread) == 0 {
                    spare = ffi::lua_newthread(thread);
                }
            })
        }?;
        let vm = Shared::new(Self {
            weak: lua.weak(),
            lua: Cell::new(handle),
            roots: Roots::new(lua)?,
            owners: Owners::new(lua)?,
            shapes: Shapes::new(lua)?,
            trampoline: Frame::trampoline(lua)?,
            call_name: lua.create_registry_value("__call")?,
            _first_thread: lua.create_registry_value(first_thread)?,
            spare_thread: (!spare.is_null()).then_some((spare_thread, spare)),
            cycles: Shared::default(),
        });
        let attached = lua.try_set_app_data(Attachment(ThreadBound::new(vm.clone())));
        attached.map(|_| vm).map_err(|_| mlua::Error::runtime("the VM's app data is borrowed"))
    }

    /// A handle that users' code may keep. There is none while Lua closes.
    #[inline]
    pub(crate) fn lua(&self) -> Result<Lua> {
        self.weak.try_upgrade().ok_or_else(closed)
    }

    /// mlua's own handle, which works while Lua closes but must not be cloned then.
    #[inline(always)]
    pub(super) fn handle(&self) -> Option<&Lua> {
        // SAFETY: `Attachment` clears it as mlua's data goes, and no Lua code runs in between.
        unsafe { self.lua.get().as_ref() }
    }

    /// Runs `body` in a frame, on the thread that mlua would use. Any code may call this, also a
    /// destructor. `data` is passed on with the frame's lifetime.
    pub(crate) fn enter<T, R>(
        &self,
        data: &T,
        body: impl for<'f> FnOnce(Frame<'f>, &'f T) -> Result<R>,
    ) -> Result<R> {
        let lua = self.lua()?;
        // mlua has no other way to tell than to panic.
        if IS_LUAU && catch_unwind(AssertUnwindSafe(|| Self::locked(&lua, || ()))).is_err() {
            return Err(Error::new(ErrorKind::State, "Luau cannot run while it collects garbage"));
        }
        Self::locked(&lua, || {
            let stack = self.running_stack().ok_or_else(closed)?;
            // SAFETY: the lock is held, and mlua keeps that thread alive. `body` takes a frame of any
            // lifetime, so no value leaves it.
            let frame = || unsafe { Frame::new(self, stack) };
            let result = body(frame(), data);
            frame().finish().and(result)
        })
    }

    /// The thread that mlua's calls run on.
    #[inline(always)]
    pub(super) fn mluas_thread(&self) -> Option<Thread> {
        Some(self.handle()?.exec_raw_lua(|raw| raw.state()))
    }

    /// A stack that can make calls now.
    pub(super) fn running_stack(&self) -> Option<Stack> {
        let own = self.mluas_thread()?;
        // SAFETY: mlua's thread is running, or is the first one, which `self` keeps.
        let spare = self.spare_thread.as_ref().filter(|_| unsafe { ffi::lua_status(own) } != 0);
        Some(Stack::of(spare.map_or(own, |(_, spare)| *spare)))
    }

    /// Whether allocating cannot raise: it aborts the process instead, as Rust's allocator does.
    #[inline]
    pub(super) fn has_boundless_memory(&self) -> bool {
        // mlua tells its limit only in exchange for a new one.
        let Some(lua) = self.handle().filter(|_| HAS_QUIET_FINALIZERS) else { return false };
        match lua.set_memory_limit(0).ok() {
            Some(0) => true,
            Some(limit) => {
                _ = lua.set_memory_limit(limit);
                false
            }
            None => false,
        }
    }
}

/// Makes a table with room for `items`, whose keys (`"k"`) or values (`"v"`) keep nothing alive.
pub(crate) fn weak_table(lua: &Lua, mode: &str, items: usize) -> mlua::Result<mlua::Table> {
    let table = lua.create_table_with_capacity(items, 0)?;
    table.set_metatable(Some(lua.create_table_from([("__mode", mode)])?))?;
    Ok(table)
}

/// An error of mlua's, such as a lack of memory. Its type is not `Send`, so only its text is kept.
#[cold]
pub(crate) fn refused(error: mlua::Error) -> Error {
    Error::new(ErrorKind::Script, error)
}

#[cold]
pub(crate) fn closed() -> Error {
    Error::new(ErrorKind::State, "the Lua that this is from is closed")
}

struct Probe<T>(T);

/// An inherent constant wins over this one, where its bound holds.
#[allow(dead_code)]
trait Otherwise {
    const IS_SEND: bool = false;
}

impl<T> Otherwise for Probe<T> {}

#[allow(dead_code)]
impl<T: Send> Probe<T> {
    const IS_SEND: bool = true;
}

/// Whether primop's values can leave the thread of their VM, as another crate has turned on its
/// `send` feature alone.
const ONLY_VALUES_MOVE: bool = Probe::<Context>::IS_SEND && !Probe::<Lua>::IS_SEND;

const _: () = assert!(
    Probe::<Context>::IS_SEND || !Probe::<Lua>::IS_SEND,
    "mlua's `send` feature is on, so also turn on the `send` feature of primop-lua"
);

/// Holds parts of mlua and primop where either asks for `Send`. If the VM cannot move, another
/// thread finds nothing in it, and leaks it rather than drop it.
pub(crate) struct ThreadBound<T>(ManuallyDrop<T>, Option<ThreadId>);

// SAFETY: with both crates' `send` features their types are `Send` and `Sync`. With neither, what
// holds this stays on its thread. With primop's alone, `get` checks, and mlua's alone is refused above.
unsafe impl<T> Send for ThreadBound<T> {}
// SAFETY: as for `Send`.
unsafe impl<T> Sync for ThreadBound<T> {}

impl<T> ThreadBound<T> {
    pub(crate) fn new(value: T) -> Self {
        Self(ManuallyDrop::new(value), ONLY_VALUES_MOVE.then(|| thread::current().id()))
    }

    #[inline]
    pub(crate) fn get(&self) -> Option<&T> {
        (!ONLY_VALUES_MOVE || self.1 == Some(thread::current().id())).then_some(&self.0)
    }
}

impl<T> Drop for ThreadBound<T> {
    fn drop(&mut self) {
        if self.get().is_some() {
            // SAFETY: this is the field's last use.
            unsafe { ManuallyDrop::drop(&mut self.0) };
        }
    }
}
