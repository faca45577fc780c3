//! One running C function: its stack, and its protected calls.

use super::State;
use super::shared::Shared;
use super::word::{Anchor, Heap, Place, Word};
use crate::install::refused;
use mlua::{Lua, ffi};
use primop::{Error, ErrorKind, Result};
use std::error::Error as _;
use std::ffi::c_int;
use std::panic::{self, AssertUnwindSafe};
use std::rc::Rc;
use std::{fmt, ptr, slice};

/// How many values a frame keeps on the stack, where they cost less than an anchor.
const ROOM: u8 = 8;
/// How many slots a step may use without asking.
pub(super) const SCRATCH: usize = ffi::LUA_MINSTACK as usize - ROOM as usize;

pub(super) struct Frame<'a> {
    pub(super) state: State,
    pub(super) shared: &'a Shared,
    room: u8,
}

/// The source of an error whose Lua value is in `Shared::raised`, while no later one replaces it.
#[derive(Debug, PartialEq)]
struct Raised {
    vm: usize,
    count: u64,
}

impl fmt::Display for Raised {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("raised in Lua")
    }
}

impl std::error::Error for Raised {}

type Body<'b> = &'b mut dyn FnMut(State);

/// Makes the C function that runs a `Body`, and returns the value that it leaves on top.
pub(super) fn trampoline(lua: &Lua) -> mlua::Result<mlua::Function> {
    unsafe extern "C-unwind" fn run_body(state: State) -> c_int {
        // SAFETY: `Frame::pcall` passes a live `Body` as the last argument.
        let body = unsafe { &mut *ffi::lua_touserdata(state, -1).cast::<Body<'_>>() };
        body(state);
        1
    }
    // SAFETY: it is kept in the registry, out of scripts' reach.
    unsafe { lua.create_c_function(run_body) }
}

impl<'a> Frame<'a> {
    /// # Safety
    ///
    /// `state` must be a thread of `shared`'s VM that is running a C function, whose free slots
    /// are this frame's for as long as it lives.
    #[inline(always)]
    pub(super) unsafe fn new(state: State, shared: &'a Shared) -> Self {
        Self { state, shared, room: ROOM }
    }

    /// Runs `body` in a frame with one argument, from Rust code that no builtin need have called.
    /// The value that it leaves on top is returned too.
    pub(super) fn open<R>(
        lua: &Lua,
        shared: &'a Shared,
        argument: &mlua::Value,
        body: impl FnOnce(&mut Self) -> Result<R>,
    ) -> Result<(R, mlua::Value)> {
        let (mut body, mut outcome) = (Some(body), None);
        // SAFETY: mlua runs this in a C function of its own. No panic leaves it, nor any Lua error.
        let top = unsafe {
            lua.exec_raw(argument, |state| {
                let run = |body| panic::catch_unwind(AssertUnwindSafe(body));
                outcome = body.take().map(|body| run(|| body(&mut Frame::new(state, shared))));
                if ffi::lua_gettop(state) > 1 {
                    ffi::lua_replace(state, 1);
                    ffi::lua_settop(state, 1);
                }
            })
        };
        let top = top.map_err(refused)?;
        let outcome = outcome.expect("mlua ran the closure");
        Ok((outcome.unwrap_or_else(|payload| panic::resume_unwind(payload))?, top))
    }

    /// Pushes the trampoline, then whatever `push` does, and runs `body` on those operands. It
    /// leaves one value: the top one of `body`, or the error if it returns `false`.
    unsafe fn pcall(&mut self, push: impl FnOnce(State), mut body: Body<'_>) -> bool {
        // SAFETY: by the rule for the stack, there is room for a few operands.
        unsafe {
            ffi::lua_rawgeti(
                self.state,
                ffi::LUA_REGISTRYINDEX,
                self.shared.trampoline.id().into(),
            );
            let base = ffi::lua_gettop(self.state);
            push(self.state);
            ffi::lua_pushlightuserdata(self.state, ptr::from_mut(&mut body).cast());
            ffi::lua_pcall(self.state, ffi::lua_gettop(self.state) - base, 1, 0) == ffi::LUA_OK
        }
    }

    /// Runs `body` in a C function of its own, where Lua may raise. What `push` pushes is its
    /// stack from index 1, with one more value above. On success its top value is left here.
    ///
    /// # Safety
    ///
    /// `push` must not raise. `body` must not panic, own anything to drop, or use a word.
    pub(super) unsafe fn protect(
        &mut self,
        push: impl FnOnce(State),
        mut body: impl FnMut(State),
    ) -> Result<()> {
        // SAFETY: as the caller promises.
        unsafe { if self.pcall(push, &mut body) { Ok(()) } else { Err(self.take_error()) } }
    }

    /// Like `protect`, for a `body` without a result.
    ///
    /// # Safety
    ///
    /// As for `protect`.
    pub(super) unsafe fn change(
        &mut self,
        push: impl FnOnce(State),
        body: impl FnMut(State),
    ) -> Result<()> {
        // SAFETY: as the caller promises.
        unsafe { self.protect(push, body).map(|()| ffi::lua_pop(self.state, 1)) }
    }

    /// Takes over the value on top of the stack.
    ///
    /// # Safety
    ///
    /// It must be the only value that the current step has left there.
    pub(super) unsafe fn adopt(&mut self) -> Result<Word<'a>> {
        // SAFETY: the slot is either kept for the rest of the frame, or copied to an anchor.
        unsafe {
            let top = ffi::lua_gettop(self.state);
            if self.room > 0 {
                let word = Word::read(self.state, top);
                match word {
                    Word::Heap(..) => self.room -= 1,
                    _ => ffi::lua_settop(self.state, top - 1),
                }
                return Ok(word);
            }
            let word = self.reserve_anchors(1).map(|()| self.anchor(top));
            ffi::lua_settop(self.state, top - 1);
            word
        }
    }

    /// Pushes a new string, and returns its own bytes.
    unsafe fn push_string(&mut self, bytes: &[u8]) -> Result<&'a [u8]> {
        let mut copy = ptr::null();
        // SAFETY: the body owns nothing. The caller keeps the string alive.
        unsafe {
            let push =
                |state| copy = ffi::lua_pushlstring(state, bytes.as_ptr().cast(), bytes.len());
            self.protect(|_| {}, push)?;
            Ok(slice::from_raw_parts(copy.cast(), bytes.len()))
        }
    }

    pub(super) fn make_bytes(&mut self, bytes: &[u8]) -> Result<Word<'a>> {
        // SAFETY: it leaves one value.
        unsafe { self.push_string(bytes).and_then(|_| self.adopt()) }
    }

    pub(super) fn make_str(&mut self, text: &str) -> Result<Word<'a>> {
        if self.room == 0 {
            return self.make_bytes(text.as_bytes());
        }
        // SAFETY: a copy of text is text, and it stays on the stack for the rest of the frame.
        unsafe {
            let copy = str::from_utf8_unchecked(self.push_string(text.as_bytes())?);
            self.room -= 1;
            Ok(Word::Heap(Heap::Str(copy), Place::Stack(ffi::lua_gettop(self.state))))
        }
    }

    /// Makes sure that `count` anchors are free. It may run finalizers, but none after its check.
    pub(super) fn reserve_anchors(&mut self, count: usize) -> Result<()> {
        let shared = self.shared;
        while shared.free_anchors.borrow().len() < count {
            let grow = |state| {
                // SAFETY: a raw set runs no script, and no borrow is held while it may raise.
                unsafe {
                    ffi::lua_rawgeti(state, ffi::LUA_REGISTRYINDEX, shared.anchors.id().into());
                    while shared.free_anchors.borrow().len() < count + usize::from(ROOM) {
                        let Some(slot) = shared.anchor_count.get().checked_add(1) else {
                            ffi::luaL_error(state, c"too many values in use".as_ptr());
                            return;
                        };
                        ffi::lua_pushboolean(state, 0);
                        ffi::lua_rawseti(state, -2, slot.into());
                        shared.anchor_count.set(slot);
                        shared.free_anchors.borrow_mut().push(slot);
                    }
                }
            };
            // SAFETY: `grow` owns nothing.
            unsafe { self.change(|_| {}, grow) }?;
        }
        Ok(())
    }

    /// Copies a value to a free anchor. It never raises, and never runs a script.
    ///
    /// # Safety
    ///
    /// `index` must be a positive one on the stack, and an anchor must be reserved.
    pub(super) unsafe fn fill_anchor(&mut self, index: c_int) -> c_int {
        let slot = self.shared.free_anchors.borrow_mut().pop().expect("an anchor was reserved");
        // SAFETY: the slot holds a value already, so setting it needs no memory.
        unsafe {
            ffi::lua_rawgeti(self.state, ffi::LUA_REGISTRYINDEX, self.shared.anchors.id().into());
            ffi::lua_pushvalue(self.state, index);
            ffi::lua_rawseti(self.state, -2, slot.into());
            ffi::lua_pop(self.state, 1);
        }
        slot
    }

    /// Reads a value into a word that does not need its place on the stack.
    ///
    /// # Safety
    ///
    /// As for `fill_anchor`.
    pub(super) unsafe fn anchor(&mut self, index: c_int) -> Word<'a> {
        // SAFETY: as the caller promises.
        unsafe {
            match Word::read(self.state, index) {
                Word::Heap(heap, _) => {
                    let slot = self.fill_anchor(index);
                    let anchor = Anchor { state: self.state, shared: self.shared, slot };
                    Word::Heap(heap, Place::Anchored(Rc::new(anchor)))
                }
                scalar => scalar,
            }
        }
    }

    fn last_raised(&self) -> Raised {
        Raised { vm: ptr::from_ref(self.shared).addr(), count: self.shared.raised_count.get() }
    }

    /// Pops a Lua error, and keeps its value in case the builtin passes it on.
    ///
    /// # Safety
    ///
    /// The error must be on top of the stack.
    #[cold]
    pub(super) unsafe fn take_error(&mut self) -> Error {
        let state = self.state;
        // SAFETY: `__tostring` runs protected, and the one slot of `raised` always exists.
        let message = unsafe {
            let error = ffi::lua_gettop(state);
            // A string needs no call, for which there may be no memory or depth left.
            let has_text = ffi::lua_type(state, error) == ffi::LUA_TSTRING
                || self.pcall(|state| ffi::lua_pushvalue(state, error), &mut |state| {
                    ffi::luaL_tolstring(state, 1, ptr::null_mut());
                });
            let message = match Word::read(state, ffi::lua_gettop(state)) {
                Word::Heap(Heap::Str(text), _) if has_text => text.to_owned(),
                Word::Heap(Heap::Bytes(it), _) if has_text => String::from_utf8_lossy(it).into(),
                _ => "a script raised an error that has no text".to_owned(),
            };
            ffi::lua_rawgeti(state, ffi::LUA_REGISTRYINDEX, self.shared.raised.id().into());
            ffi::lua_pushvalue(state, error);
            ffi::lua_rawseti(state, -2, 1);
            ffi::lua_settop(state, error - 1);
            message
        };
        self.shared.raised_count.update(|count| count + 1);
        Error::new(ErrorKind::Script, message).with_source(self.last_raised())
    }

    /// Pushes what the script should catch: its own error unchanged, or else a message.
    #[cold]
    pub(super) fn push_error(&mut self, error: &Error) {
        let source = error.source().and_then(|source| source.downcast_ref());
        if source == Some(&self.last_raised()) {
            // SAFETY: a raw read never raises.
            return unsafe {
                ffi::lua_rawgeti(
                    self.state,
                    ffi::LUA_REGISTRYINDEX,
                    self.shared.raised.id().into(),
                );
                ffi::lua_rawgeti(self.state, -1, 1);
            };
        }
        let message = match error.code() {
            Some(code) => format!("{error} [{code}]"),
            None => error.to_string(),
        };
        // SAFETY: the body owns nothing. If it fails, its own error is left to be raised.
        unsafe {
            self.pcall(|_| {}, &mut |state| {
                // Above the trampoline is the builtin, and above that the script.
                ffi::luaL_where(state, 2);
                ffi::lua_pushlstring(state, message.as_ptr().cast(), message.len());
                ffi::lua_concat(state, 2);
            });
        }
    }
}
