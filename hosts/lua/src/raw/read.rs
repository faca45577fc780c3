//! Reading Lua's values into words.

use super::frame::Frame;
use super::hold::{Hold, Slot};
use super::stack::{self, Seen};
use super::version::{IS_LUAU, State};
use super::vm::BOOKMARKS;
use super::word::{Form, SHORT, Word, as_text};
use mlua::ffi;
use primop::embed::Callee;
use primop::{Entry, Result, Type};
use std::ffi::c_int;
use std::mem::MaybeUninit;

/// What all overloads want of an argument, which spares some of the questions about it.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Expect {
    Anything,
    /// A string need not be checked for UTF-8.
    Bytes,
    /// A table need not be searched to tell if it is empty.
    Map,
    /// An object of one class, which most builtins only borrow. So it is remembered only if needed.
    Object,
}

/// Those of the first arguments.
pub(super) type Expects = [Expect; 8];

impl Expect {
    pub(super) fn of(callee: &Callee, index: usize) -> Self {
        let one = |entry: &Entry| {
            let ty = entry.signature().param_at(index).map(|param| param.ty());
            match if let Some(Type::Optional(inner)) = ty { Some(*inner) } else { ty } {
                Some(Type::Bytes) => Self::Bytes,
                Some(Type::Map(..) | Type::Record(_)) => Self::Map,
                Some(Type::Union(union)) if union.tag().is_some() => Self::Map,
                None if callee.takes_keywords() => Self::Map,
                Some(Type::Object(_)) => Self::Object,
                _ => Self::Anything,
            }
        };
        let all = callee.entries().iter().map(one);
        all.reduce(|a, b| if a == b { a } else { Self::Anything }).unwrap_or(Self::Anything)
    }
}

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

/// Whether a table has no keys. It takes as long as the run of free places before its first.
///
/// # Safety
///
/// `table` must be the positive index of one, with two free slots. If it has a key, that and its
/// value are left on the stack.
#[inline]
pub(super) unsafe fn is_empty(thread: State, table: c_int) -> bool {
    // SAFETY: a walk that starts from nil cannot raise.
    unsafe {
        stack::push_nil(thread);
        !stack::next(thread, table, &mut 0)
    }
}

impl<'f> Frame<'f> {
    /// Reads the argument at `place`, counted from 0, and tells whether its word owns anything.
    /// Writing it in place spares a copy.
    ///
    /// # Safety
    ///
    /// The frame's own C function must be the running one, with that argument and two free slots.
    #[inline(always)]
    pub(super) unsafe fn read_arg(
        &mut self,
        place: usize,
        expects: &Expects,
        word: &mut MaybeUninit<Word<'f>>,
    ) -> Result<bool> {
        let index = place as c_int + 1;
        // SAFETY: as the caller promises.
        unsafe {
            std::hint::assert_unchecked(index > 0);
            let expect = || expects.get(place).copied().unwrap_or(Expect::Anything);
            match stack::see(self.state, index) {
                Seen::Int(value) => word.write(Word::Int(value)),
                Seen::Float(value) => word.write(Word::Float(value)),
                Seen::Bool(value) => word.write(Word::Bool(value)),
                Seen::Nil => word.write(Word::Nil),
                Seen::String(bytes) if bytes.len() <= SHORT => {
                    read_short(bytes, expect(), word);
                    return Ok(false);
                }
                Seen::Other(ffi::LUA_TUSERDATA) if self.read_object(index, expect(), word) => {
                    return Ok(true);
                }
                Seen::Other(ty) => return self.hold_arg(index, ty, expect(), word).map(|()| true),
                Seen::String(_) => {
                    return self.hold_arg(index, ffi::LUA_TSTRING, expect(), word).map(|()| true);
                }
            };
        }
        Ok(false)
    }

    #[inline(always)]
    unsafe fn read_object(
        &mut self,
        index: c_int,
        expect: Expect,
        word: &mut MaybeUninit<Word<'f>>,
    ) -> bool {
        // SAFETY: as for `read_arg`, and it is a full userdata.
        let place = unsafe { self.vm.classes.place_in_userdata(self.state, index).map(|it| &*it) };
        let Some(Some(stored)) = place else { return false };
        if !stored.is_remembered {
            if expect != Expect::Object {
                return false;
            }
            self.strangers |= 1 << index;
        }
        word.write(Word::object(stored.object.clone(), stored.is_callable));
        true
    }

    #[inline(never)]
    unsafe fn hold_arg(
        &mut self,
        index: c_int,
        ty: c_int,
        expect: Expect,
        word: &mut MaybeUninit<Word<'f>>,
    ) -> Result<()> {
        let hold = self.reserve(1)?;
        // SAFETY: as for `read_arg`.
        unsafe {
            stack::push_copy(self.state, index, hold.thread);
            let form = match (ty, expect) {
                (ffi::LUA_TTABLE, _) if stack::len(hold.thread, -1) > 0 => Form::List,
                (ffi::LUA_TTABLE, Expect::Map) => Form::Table,
                (ffi::LUA_TFUNCTION, _) => Form::Function,
                (ffi::LUA_TSTRING, Expect::Bytes) => Form::Bytes,
                (ffi::LUA_TUSERDATA, _) if self.vm.classes.place(hold.thread, -1).is_none() => {
                    Form::Userdata
                }
                _ => return self.take_other(hold).map(|it| _ = word.write(it)),
            };
            word.write(Word::Held(form, hold.keep(true)));
        }
        Ok(())
    }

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

    #[inline(never)]
    unsafe fn take_other(&mut self, hold: &'f Hold) -> Result<Word<'f>> {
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

    /// Does so for the arguments, before one of them may go back into Lua.
    #[inline(always)]
    pub(super) fn remember_args(&mut self) -> Result<()> {
        if self.strangers == 0 { Ok(()) } else { self.remember_strange_args() }
    }

    #[inline(never)]
    fn remember_strange_args(&mut self) -> Result<()> {
        let (state, classes) = (self.state, &self.vm.classes);
        self.make_room(1)?;
        for index in 1..32 {
            // SAFETY: inside one of mlua's calls the stack is another, but then it does no harm to
            // remember whatever object is there.
            unsafe {
                if self.strangers & 1 << index != 0
                    && index <= ffi::lua_gettop(state)
                    && classes.place(state, index).is_some()
                {
                    ffi::lua_pushvalue(state, index);
                    self.allocating((1, 0), |state| {
                        classes.remember_object(state);
                        ffi::lua_pop(state, 1);
                    })?;
                    self.strangers &= !(1 << index);
                }
            }
        }
        Ok(())
    }

    /// Whether a table has any key.
    ///
    /// Searching from the start each time would make emptying a table key by key take quadratic
    /// time. So for a table that is asked about again, the search goes on from the key last found.
    pub(super) fn has_entries(&mut self, table: &Slot<'f>) -> bool {
        let (thread, index, scratch) = (table.hold.thread, table.index(), table.hold.scratch());
        let bookmarks = self.vm.bookmarks.id().into();
        // SAFETY: raw reads never raise, and the table of bookmarks has room for each. Going on from
        // a key that the table has lost can raise, so that is protected.
        unsafe {
            if stack::is_small(thread, index) {
                return !is_empty(thread, index);
            }
            let address = stack::address(thread, index);
            let place = (address >> 6) % BOOKMARKS;
            let (known, key) = (&self.vm.bookmarked[place], place as ffi::lua_Integer + 1);
            let (last, has_bookmark) = known.replace((address, false));
            if last != address {
                return !is_empty(thread, index);
            }
            ffi::lua_rawgeti(thread, ffi::LUA_REGISTRYINDEX, bookmarks);
            let mut is_found = false;
            if has_bookmark && ffi::lua_rawgeti(thread, -1, key) != ffi::LUA_TNIL {
                is_found = ffi::lua_rawget(thread, index) != ffi::LUA_TNIL;
                let mut go_on = |state| {
                    ffi::lua_rawgeti(state, ffi::LUA_REGISTRYINDEX, bookmarks);
                    table.push(state);
                    ffi::lua_rawgeti(state, -2, key);
                    if ffi::lua_next(state, -2) != 0 {
                        ffi::lua_pop(state, 1);
                        ffi::lua_rawseti(state, -3, key);
                        known.set((address, true));
                    }
                    ffi::lua_pop(state, 2);
                };
                if is_found {
                    known.set((address, true));
                } else if self.make_room(0).is_ok() {
                    _ = self.protect((0, 0), &mut go_on);
                    is_found = known.get() == (address, true);
                }
            }
            if is_found {
                return true;
            }
            scratch.clear();
            ffi::lua_rawgeti(thread, ffi::LUA_REGISTRYINDEX, bookmarks);
            if is_empty(thread, table.index()) {
                return false;
            }
            ffi::lua_pop(thread, 1);
            ffi::lua_rawseti(thread, -2, key);
            known.set((address, true));
            true
        }
    }
}

#[inline(always)]
fn read_short<'f>(bytes: &'f [u8], expect: Expect, word: &mut MaybeUninit<Word<'f>>) {
    match (expect != Expect::Bytes).then(|| as_text(bytes)).flatten() {
        Some(text) => word.write(Word::Str(text)),
        None => word.write(Word::Bytes(bytes)),
    };
}
