//! Puts the coroutine of an awaited callback under the hook of the coroutine that waits for it.
//!
//! mlua ties any hook but its global one to one coroutine, and has no way to share it.
//! So the callback's coroutine gets a hook of ours, which passes each event on to the waiting one.

use super::frame::Frame;
use super::version::{
    HAS_INTEGERS, Hook, IS_LUAJIT, Thread, activation, can_yield, hook_of, set_hook,
};
use super::vm::{refused, weak_table};
use mlua::{Function, LightUserData, Lua, Table, Value, ffi};
use primop::Result;
use std::ffi::{c_int, c_void};
use std::{mem, ptr};

// What the table in the registry has, besides a weak set of the callbacks' coroutines.
/// The waiting coroutine, while it has a hook and polls a callback.
const CALLER: ffi::lua_Integer = 1;
/// That hook's function.
const HOOK: ffi::lua_Integer = 2;
const CALL_HOOK: ffi::lua_Integer = 3;

/// Its address is that table's key.
static KEY: u8 = 0;

fn key() -> *const c_void {
    (&raw const KEY).cast()
}

pub(crate) struct Hooks {
    table: Table,
    /// A callback's coroutine calls this first.
    pub(crate) inherit: Function,
}

/// Pushes the table, and gives the waiting coroutine if there is one.
///
/// # Safety
///
/// It needs two free slots, and `Hooks::new` must have made the table.
unsafe fn find_caller(thread: Thread) -> Option<Thread> {
    // SAFETY: raw reads never raise. That coroutine is running its poll, so it is alive.
    unsafe {
        ffi::lua_rawgetp(thread, ffi::LUA_REGISTRYINDEX, key());
        ffi::lua_rawgeti(thread, -1, CALLER);
        let caller = ffi::lua_tothread(thread, -1);
        ffi::lua_pop(thread, 1);
        (!caller.is_null()).then_some(caller)
    }
}

/// Puts the running coroutine under the hook of the one that waits for it.
fn inherit(lua: &Lua, (): ()) -> mlua::Result<()> {
    let mut found = None;
    // SAFETY: mlua protects the first step, which has nothing to drop. The coroutine is running, and
    // the new one has a handle.
    unsafe {
        lua.exec_raw::<()>((), |thread| {
            let caller = find_caller(thread).filter(|caller| *caller != thread && !IS_LUAJIT);
            found = caller.and_then(|caller| hook_of(caller)).map(|hook| (thread, hook));
            if found.is_some() {
                ffi::lua_pushthread(thread);
                ffi::lua_pushboolean(thread, 1);
                ffi::lua_rawset(thread, -3);
            }
            ffi::lua_settop(thread, 0);
        })?;
        let Some((thread, hook)) = found else { return Ok(()) };
        // mlua's global hook works on any coroutine, also on those that outlast this one. It is the
        // one that a new coroutine has when there is none to inherit.
        set_hook(thread, None);
        let new = lua.create_function(|_, ()| Ok(())).and_then(|it| lua.create_thread(it));
        let global = new.as_ref().ok().and_then(|new| hook_of(new.state()));
        let is_global = global.is_some_and(|global| ptr::fn_addr_eq(global.0, hook.0));
        set_hook(thread, Some(if is_global { hook } else { Hook(forward, hook.1, hook.2) }));
        new.map(drop)
    }
}

/// It does nothing while no hooked coroutine waits, as when mlua uses the coroutine again.
#[inline(never)]
unsafe extern "C-unwind" fn forward(thread: Thread, event: *mut ffi::lua_Debug) {
    // SAFETY: a hook has 20 free slots and may raise, and this has nothing to drop. The waiting
    // coroutine is in a C function, so it can make a protected call. An event starts with its kind.
    unsafe {
        let top = ffi::lua_gettop(thread);
        let Some(caller) = find_caller(thread) else { return ffi::lua_settop(thread, top) };
        if ffi::lua_checkstack(caller, 4) == 0 {
            ffi::luaL_error(thread, c"stack overflow".as_ptr());
        }
        let kind = event.cast::<c_int>().read();
        ffi::lua_rawgeti(thread, top + 1, CALL_HOOK);
        ffi::lua_pushinteger(thread, kind as _);
        ffi::lua_pushinteger(thread, (*event).currentline as _);
        ffi::lua_xmove(thread, caller, 3);
        if ffi::lua_pcall(caller, 2, 0, 0) != ffi::LUA_OK {
            ffi::lua_xmove(caller, thread, 1);
            ffi::lua_error(thread);
        }
        ffi::lua_pushthread(thread);
        let is_callback = ffi::lua_rawget(thread, top + 1) != ffi::LUA_TNIL;
        ffi::lua_settop(thread, top);
        // A hook that wanted to yield could not, so each line or count gives the executor its turn.
        if HAS_INTEGERS && is_callback && matches!(kind, 2 | 3) && can_yield(thread) {
            ffi::lua_yield(thread, 0);
        }
    }
}

/// Runs the waiting coroutine's hook on that coroutine, for a kind of event and a line.
unsafe extern "C-unwind" fn call_hook(thread: Thread) -> c_int {
    // SAFETY: the table has a hook's function whenever it has a coroutine, and the record is that of
    // this very call.
    unsafe {
        let (kind, line) = (ffi::lua_tointeger(thread, 1), ffi::lua_tointeger(thread, 2));
        if let (true, Some(mut record)) =
            (find_caller(thread) == Some(thread), activation(thread, 0))
        {
            ffi::lua_rawgeti(thread, -1, HOOK);
            let hook =
                mem::transmute::<*mut c_void, ffi::lua_Hook>(ffi::lua_touserdata(thread, -1));
            (&raw mut record).cast::<c_int>().write(kind.clamp(0, 4) as c_int);
            record.currentline = line as c_int;
            hook(thread, &raw mut record);
        }
    }
    0
}

/// Puts back what the table had, also through a panic.
struct Restore<'h> {
    table: &'h Table,
    outer: [Value; 2],
    thread: Thread,
    hook: Hook,
}

impl Drop for Restore<'_> {
    fn drop(&mut self) {
        // The table has room for both, so neither can fail.
        _ = self.table.raw_set(CALLER, &self.outer[0]);
        _ = self.table.raw_set(HOOK, &self.outer[1]);
        if IS_LUAJIT {
            // SAFETY: the frame's thread outlives this.
            unsafe { set_hook(self.thread, Some(self.hook)) };
        }
    }
}

impl Hooks {
    pub(crate) fn new(lua: &Lua) -> mlua::Result<Self> {
        let table = weak_table(lua, "k", CALL_HOOK as usize)?;
        // SAFETY: `call_hook` is sound whatever it is given, once the table is in the registry. mlua
        // protects the call that puts it there.
        unsafe {
            table.raw_set(CALL_HOOK, lua.create_c_function(call_hook)?)?;
            lua.exec_raw::<()>(&table, |it| ffi::lua_rawsetp(it, ffi::LUA_REGISTRYINDEX, key()))?;
        }
        Ok(Self { table, inherit: lua.create_function(inherit)? })
    }

    /// Runs `poll`, and passes the events of the callbacks that it resumes to this frame's hook.
    pub(crate) fn share<R>(&self, frame: &mut Frame<'_>, poll: impl FnOnce() -> R) -> Result<R> {
        let (table, thread) = (&self.table, frame.stack.thread);
        // SAFETY: the thread is alive while its frame is.
        let own = unsafe { hook_of(thread) };
        // A callback that waits in turn leaves the first coroutine in the table.
        let is_ours = |hook: &Hook| ptr::fn_addr_eq(hook.0, forward as ffi::lua_Hook);
        let Some(hook) = own.filter(|hook| !is_ours(hook)) else { return Ok(poll()) };
        frame.make_room(1)?;
        // SAFETY: there is room.
        let caller: Value = unsafe {
            ffi::lua_pushthread(thread);
            frame.pop_into_mlua()
        }?;
        let outer =
            [table.raw_get(CALLER).map_err(refused)?, table.raw_get(HOOK).map_err(refused)?];
        let _restore = Restore { table, outer, thread, hook };
        table.raw_set(HOOK, LightUserData(hook.0 as *mut c_void)).map_err(refused)?;
        table.raw_set(CALLER, caller).map_err(refused)?;
        if IS_LUAJIT {
            // SAFETY: the thread is alive. LuaJIT has one hook for all coroutines.
            unsafe { set_hook(thread, Some(Hook(forward, hook.1, hook.2))) };
        }
        Ok(poll())
    }
}

impl Frame<'_> {
    /// Whether the running function could yield, as far as this Lua can tell.
    pub(crate) fn can_yield(&self) -> bool {
        // SAFETY: there is room.
        self.make_room(0).is_ok() && unsafe { can_yield(self.stack.thread) }
    }
}
