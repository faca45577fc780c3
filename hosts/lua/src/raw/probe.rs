//! Two things that mlua keeps for its own functions and has no accessor for.
//!
//! Each is found by changing it through mlua's API and seeing the change. If a later mlua keeps it
//! elsewhere, the search fails and the adapter does without.

use super::version::State;
use mlua::{LightUserData, Lua, ffi};
use std::cell::Cell;
use std::ptr::{self, NonNull};

/// Where mlua's allocator keeps its limit, which is 0 if there is none. It lives until Lua is closed.
pub(super) fn memory_limit(lua: &Lua) -> Option<NonNull<usize>> {
    const MARK: usize = isize::MAX as usize - 0x5eed;
    lua.exec_raw_lua(|raw| {
        let limit = lua.set_memory_limit(MARK).ok()?;
        let mut data = ptr::null_mut();
        // SAFETY: the allocator is mlua's, whose data has at least a count and a limit.
        let found = unsafe {
            ffi::lua_getallocf(raw.state(), &mut data);
            NonNull::new(data.cast::<usize>()).map(|it| it.add(1)).filter(|it| it.read() == MARK)
        };
        lua.set_memory_limit(limit).ok().and(found)
    })
}

/// Where mlua keeps the thread that its calls run on. It lives as long as any `Lua` does.
///
/// mlua's functions set it to their caller. Builtins do too, so that what they run through mlua is
/// under their caller's hooks.
pub(super) fn running_thread(lua: &Lua) -> mlua::Result<Option<NonNull<Cell<State>>>> {
    let search = lua.create_function(|lua, ()| {
        Ok(lua.exec_raw_lua(|raw| {
            let words = NonNull::from(raw).cast::<State>();
            // The last word may have padding.
            let count = (size_of_val(raw) / size_of::<State>()).saturating_sub(1);
            // SAFETY: each word lies within `raw`.
            let found = unsafe {
                (0..count).map(|index| words.add(index)).find(|word| word.read() == raw.state())
            };
            found.map(|word| LightUserData(word.as_ptr().cast()))
        }))
    })?;
    // Only the place that follows calls can know a coroutine as new as this.
    let found: Option<LightUserData> = lua.create_thread(search)?.resume(())?;
    Ok(found.and_then(|word| NonNull::new(word.0.cast())))
}
