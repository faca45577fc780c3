//! Reading Lua's values into words.

use super::empty::is_empty;
use super::frame::Frame;
use super::hold::Hold;
use super::stack::{self, Seen};
use super::version::IS_LUAU;
use super::word::{Form, Word, as_text};
use mlua::ffi;
use primop::Result;

/// The word for a value that is nil, a truth value or a number.
#[inline(always)]
pub(super) fn scalar<'f>(seen: Seen<'_>) -> Option<Word<'f>> {
    match seen {
        Seen::Int(value) => Some(Word::Int(value)),
        Seen::Float(value) => Some(Word::Float(value)),
        Seen::Bool(value) => Some(Word::Bool(value)),
        Seen::Nil => Some(Word::Nil),
        _ => None,
    }
}

impl<'f> Frame<'f> {
    /// Pops the value on top of the running stack.
    ///
    /// # Safety
    ///
    /// There must be one, with a step's room.
    #[inline(always)]
    pub(super) unsafe fn pop(&mut self) -> Result<Word<'f>> {
        // SAFETY: as the caller promises.
        unsafe {
            let Some(word) = scalar(stack::see(self.state, -1)) else { return self.pop_other() };
            stack::pop(self.state);
            Ok(word)
        }
    }

    #[inline(never)]
    unsafe fn pop_other(&mut self) -> Result<Word<'f>> {
        let state = self.state;
        // SAFETY: as for `pop`.
        unsafe {
            let hold = self.reserve(1).inspect_err(|_| stack::pop(state))?;
            stack::move_top(state, hold.thread);
            self.take_other(hold)
        }
    }

    /// Pops the one value above the hold's own.
    ///
    /// # Safety
    ///
    /// A slot must be reserved for it.
    #[inline(always)]
    pub(super) unsafe fn take(&mut self, hold: &'f Hold) -> Result<Word<'f>> {
        // SAFETY: as the caller promises.
        unsafe {
            let Some(word) = scalar(stack::see(hold.thread, -1)) else {
                return self.take_other(hold);
            };
            stack::pop(hold.thread);
            Ok(word)
        }
    }

    /// # Safety
    ///
    /// As for `take`, and the value must be no scalar.
    #[inline(never)]
    pub(super) unsafe fn take_other(&mut self, hold: &'f Hold) -> Result<Word<'f>> {
        // SAFETY: as for `take`.
        unsafe {
            let form = match stack::see(hold.thread, -1) {
                Seen::String(bytes) => as_text(bytes).map_or(Form::Bytes, |_| Form::Str),
                Seen::Other(ffi::LUA_TFUNCTION) => Form::Function,
                Seen::Other(ffi::LUA_TTABLE) if stack::len(hold.thread, -1) > 0 => Form::List,
                Seen::Other(ffi::LUA_TTABLE) => {
                    let slot = hold.keep(true);
                    let form = if self.has_entries(&slot) { Form::Map } else { Form::List };
                    return Ok(Word::Held(form, slot));
                }
                _ => return self.take_rare(hold),
            };
            Ok(Word::Held(form, hold.keep(true)))
        }
    }

    #[inline(never)]
    unsafe fn take_rare(&mut self, hold: &'f Hold) -> Result<Word<'f>> {
        // SAFETY: as for `take`.
        unsafe {
            let mut strangers = Vec::new();
            let word = self.take_quietly(hold, true, &mut strangers);
            self.remember_all(strangers).map(|()| word)
        }
    }

    /// Like `take`, in the middle of a walk. It runs no finalizer or hook, which could change the
    /// table, and so leaves to its caller the objects that are to be remembered.
    ///
    /// # Safety
    ///
    /// The value must be on top of the hold's thread, with a slot reserved.
    #[inline(always)]
    pub(super) unsafe fn take_in_walk(
        &self,
        hold: &'f Hold,
        strangers: &mut Vec<Word<'f>>,
    ) -> Word<'f> {
        // SAFETY: as the caller promises.
        unsafe {
            match scalar(stack::see(hold.thread, -1)) {
                Some(word) => {
                    stack::pop(hold.thread);
                    word
                }
                None => self.take_quietly(hold, false, strangers),
            }
        }
    }

    #[inline(never)]
    unsafe fn take_quietly(
        &self,
        hold: &'f Hold,
        is_alone: bool,
        strangers: &mut Vec<Word<'f>>,
    ) -> Word<'f> {
        let thread = hold.thread;
        // SAFETY: each call suits the value's type, so none converts or raises.
        unsafe {
            let form = match stack::see(thread, -1) {
                Seen::String(bytes) => as_text(bytes).map_or(Form::Bytes, |_| Form::Str),
                Seen::Other(ffi::LUA_TFUNCTION) => Form::Function,
                Seen::Other(ffi::LUA_TTABLE) => {
                    let table = stack::top(thread);
                    let is_list = stack::len(thread, table) > 0 || is_empty(thread, table);
                    stack::truncate(thread, table);
                    if is_list { Form::List } else { Form::Map }
                }
                Seen::Other(ffi::LUA_TLIGHTUSERDATA) if stack::pointer(thread, -1).is_null() => {
                    stack::pop(thread);
                    return Word::Nil;
                }
                Seen::Other(ffi::LUA_TUSERDATA) => {
                    match self.vm.classes.place_in_userdata(thread, -1).map(|place| &*place) {
                        None => Form::Userdata,
                        Some(None) => Form::Finalized,
                        Some(Some(_)) if IS_LUAU => Form::Object,
                        Some(Some(stored)) => {
                            let word = Word::object(stored.object.clone(), stored.is_callable);
                            match stored.is_remembered {
                                true => stack::pop(thread),
                                false => {
                                    strangers.push(Word::Held(Form::Userdata, hold.keep(is_alone)))
                                }
                            }
                            return word;
                        }
                    }
                }
                Seen::Other(ffi::LUA_TTHREAD) => Form::Thread,
                _ => Form::Other,
            };
            Word::Held(form, hold.keep(is_alone))
        }
    }

    /// Lets these objects find their userdata again, since a builtin may keep them.
    #[inline]
    pub(super) fn remember_all(&mut self, strangers: Vec<Word<'f>>) -> Result<()> {
        if strangers.is_empty() {
            return Ok(());
        }
        let classes = &self.vm.classes;
        self.make_room(0)?;
        // SAFETY: the body owns nothing.
        unsafe {
            self.allocating((0, 0), |state| {
                for word in &strangers {
                    let Word::Held(_, slot) = word else { continue };
                    slot.push(state);
                    classes.remember_object(state);
                    ffi::lua_pop(state, 1);
                }
            })
        }
    }
}
