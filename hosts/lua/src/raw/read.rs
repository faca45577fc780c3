//! Reading Lua's values into words.

use super::classes::Place;
use super::frame::Frame;
use super::hold::{Hold, Slot};
use super::version::{HAS_INTEGERS, IS_LUAU, State};
use super::vm::BOOKMARKS;
use super::word::{SHORT, Word, string_at};
use mlua::ffi;
use primop::embed::Callee;
use primop::{Entry, Result, Type};
use std::ffi::{CStr, c_int};

/// What a callee's parameter is likely to get, which spares some of the questions about it.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Expect {
    Anything,
    Integer,
    /// A float, which a small integer would become anyway.
    Float,
    /// A map, so that a table need not be searched to tell if it is empty.
    Map,
    /// An object of one class, which most builtins only borrow.
    Object,
}

impl Expect {
    pub(super) fn of(callee: &Callee, index: usize) -> Self {
        let one = |entry: &Entry| {
            let ty = entry.signature().param_at(index).map(|param| param.ty());
            match if let Some(Type::Optional(inner)) = ty { Some(*inner) } else { ty } {
                Some(Type::Int(_)) => Self::Integer,
                Some(Type::Float) if callee.makes_float(index) => Self::Float,
                Some(Type::Map(..) | Type::Record(_)) => Self::Map,
                Some(Type::Object(_)) => Self::Object,
                _ => Self::Anything,
            }
        };
        let all = callee.entries().iter().map(one);
        all.reduce(|a, b| if a == b { a } else { Self::Anything }).unwrap_or(Self::Anything)
    }
}

/// # Safety
///
/// The value at `index` must be a number.
#[inline(always)]
#[allow(clippy::useless_conversion)]
pub(super) unsafe fn number_at<T>(
    state: State,
    index: c_int,
    int: impl FnOnce(i64) -> T,
    float: impl FnOnce(f64) -> T,
) -> T {
    // SAFETY: as the caller promises.
    unsafe {
        if HAS_INTEGERS && ffi::lua_isinteger(state, index) != 0 {
            int(ffi::lua_tointeger(state, index).into())
        } else {
            float(ffi::lua_tonumber(state, index))
        }
    }
}

/// Whether a number is below 2^53 in size, so that it is exact even if it was an integer.
#[inline(always)]
fn is_unrounded(number: f64) -> bool {
    number.to_bits() << 1 < ((1_u64 << 53) as f64).to_bits() << 1
}

/// The word for a value of type `ty`, if it is nil, a truth value or a number.
#[inline(always)]
unsafe fn scalar_at<'f>(state: State, index: c_int, ty: c_int) -> Option<Word<'f>> {
    // SAFETY: each call suits the value's type.
    unsafe {
        match ty {
            ffi::LUA_TNUMBER => Some(number_at(state, index, Word::Int, Word::Float)),
            ffi::LUA_TBOOLEAN => Some(Word::Bool(ffi::lua_toboolean(state, index) != 0)),
            ffi::LUA_TNIL => Some(Word::Nil),
            _ => None,
        }
    }
}

/// Whether a table has no keys. It takes as long as the run of free places before its first.
///
/// # Safety
///
/// `table` must be the positive index of one, with two free slots. It leaves up to two values.
#[inline]
pub(super) unsafe fn is_empty(thread: State, table: c_int) -> bool {
    // SAFETY: a walk that starts from nil cannot raise.
    unsafe {
        ffi::lua_pushnil(thread);
        ffi::lua_next(thread, table) == 0
    }
}

impl<'f> Frame<'f> {
    /// Reads an argument. It may leave one value on the stack if it expects an object.
    ///
    /// # Safety
    ///
    /// The frame's own C function must be the running one, with two free slots. `index` must be of
    /// one of its arguments, and below 32 if it expects an object.
    #[inline(always)]
    #[allow(clippy::useless_conversion)]
    pub(super) unsafe fn read_arg(&mut self, index: c_int, expect: Expect) -> Result<Word<'f>> {
        let state = self.state;
        // SAFETY: as the caller promises. An argument stays alive until its function returns.
        unsafe {
            match expect {
                Expect::Integer if HAS_INTEGERS && ffi::lua_isinteger(state, index) != 0 => {
                    return Ok(Word::Int(ffi::lua_tointeger(state, index).into()));
                }
                Expect::Object => {
                    if let Some(place) = self.vm.classes.place::<false>(state, index)
                        && let Some(stored) = &*place
                    {
                        self.strangers |= u32::from(!stored.is_remembered) << index;
                        let (object, is_callable) = (stored.object.clone(), stored.is_callable);
                        return Ok(Word::Object { object, is_callable, slot: None });
                    }
                }
                _ => {}
            }
            let ty = ffi::lua_type(state, index);
            if ty == ffi::LUA_TNUMBER && expect == Expect::Float {
                let number = ffi::lua_tonumber(state, index);
                if is_unrounded(number) {
                    return Ok(Word::Float(number));
                }
            }
            if ty == ffi::LUA_TSTRING {
                let bytes = string_at(state, index);
                if bytes.len() <= SHORT {
                    return Ok(Word::string(bytes, None));
                }
            }
            match scalar_at(state, index, ty) {
                Some(word) => Ok(word),
                None => self.hold_arg(index, ty, expect),
            }
        }
    }

    #[inline(never)]
    unsafe fn hold_arg(&mut self, index: c_int, ty: c_int, expect: Expect) -> Result<Word<'f>> {
        let hold = self.reserve(1)?;
        // SAFETY: as for `read_arg`.
        unsafe {
            ffi::lua_pushvalue(self.state, index);
            ffi::lua_xmove(self.state, hold.thread, 1);
            match ty {
                ffi::LUA_TFUNCTION => Ok(Word::Function(hold.keep(true))),
                ffi::LUA_TTABLE if ffi::lua_rawlen(hold.thread, -1) > 0 => {
                    Ok(Word::List(hold.keep(true)))
                }
                ffi::LUA_TTABLE if expect == Expect::Map => Ok(Word::Map(hold.keep(true))),
                _ => self.take_other(hold, ty),
            }
        }
    }

    /// Pops the value on top of the running stack.
    ///
    /// # Safety
    ///
    /// There must be one, with a step's room.
    #[inline]
    pub(super) unsafe fn pop(&mut self) -> Result<Word<'f>> {
        let state = self.state;
        // SAFETY: as the caller promises.
        unsafe {
            let ty = ffi::lua_type(state, -1);
            if let Some(word) = scalar_at(state, -1, ty) {
                ffi::lua_pop(state, 1);
                return Ok(word);
            }
            let hold = self.reserve(1).inspect_err(|_| ffi::lua_pop(state, 1))?;
            ffi::lua_xmove(state, hold.thread, 1);
            self.take_other(hold, ty)
        }
    }

    /// Pops the one value above the hold's own, which is of type `ty`.
    ///
    /// # Safety
    ///
    /// A slot must be reserved for it.
    #[inline(always)]
    pub(super) unsafe fn take(&mut self, hold: &'f Hold, ty: c_int) -> Result<Word<'f>> {
        // SAFETY: as the caller promises.
        unsafe {
            let Some(word) = scalar_at(hold.thread, -1, ty) else {
                return self.take_other(hold, ty);
            };
            ffi::lua_pop(hold.thread, 1);
            Ok(word)
        }
    }

    #[inline(never)]
    unsafe fn take_other(&mut self, hold: &'f Hold, ty: c_int) -> Result<Word<'f>> {
        // SAFETY: as for `take`.
        unsafe {
            if ty == ffi::LUA_TTABLE {
                let (has_items, slot) = (ffi::lua_rawlen(hold.thread, -1) > 0, hold.keep(true));
                let is_list = has_items || !self.has_entries(&slot);
                return Ok(if is_list { Word::List(slot) } else { Word::Map(slot) });
            }
            let mut strangers = Vec::new();
            let word = self.take_quietly(hold, ty, true, &mut strangers);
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
        strangers: &mut Vec<Slot<'f>>,
    ) -> Word<'f> {
        // SAFETY: as the caller promises.
        unsafe {
            let ty = ffi::lua_type(hold.thread, -1);
            match scalar_at(hold.thread, -1, ty) {
                Some(word) => {
                    ffi::lua_pop(hold.thread, 1);
                    word
                }
                None => self.take_quietly(hold, ty, false, strangers),
            }
        }
    }

    unsafe fn take_quietly(
        &self,
        hold: &'f Hold,
        ty: c_int,
        is_alone: bool,
        strangers: &mut Vec<Slot<'f>>,
    ) -> Word<'f> {
        let thread = hold.thread;
        // SAFETY: each call suits the value's type, so none converts or raises.
        unsafe {
            let name = match ty {
                ffi::LUA_TSTRING => {
                    return Word::string(string_at(thread, -1), Some(hold.keep(is_alone)));
                }
                ffi::LUA_TFUNCTION => return Word::Function(hold.keep(is_alone)),
                ffi::LUA_TTABLE => {
                    let table = ffi::lua_gettop(thread);
                    if ffi::lua_rawlen(thread, table) > 0 || is_empty(thread, table) {
                        return Word::List(hold.keep(is_alone));
                    }
                    ffi::lua_settop(thread, table);
                    return Word::Map(hold.keep(is_alone));
                }
                ffi::LUA_TLIGHTUSERDATA if ffi::lua_touserdata(thread, -1).is_null() => {
                    ffi::lua_pop(thread, 1);
                    return Word::Nil;
                }
                ffi::LUA_TUSERDATA => match self.vm.classes.place::<true>(thread, -1) {
                    Some(place) => return Self::take_object(hold, place, is_alone, strangers),
                    None => "userdata",
                },
                _ => CStr::from_ptr(ffi::lua_typename(thread, ty)).to_str().unwrap_or("userdata"),
            };
            Word::Opaque(name, hold.keep(is_alone))
        }
    }

    unsafe fn take_object(
        hold: &'f Hold,
        place: Place,
        is_alone: bool,
        strangers: &mut Vec<Slot<'f>>,
    ) -> Word<'f> {
        // SAFETY: the userdata is on top, with a slot reserved.
        unsafe {
            let Some(stored) = &*place else {
                return Word::Opaque("finalized object", hold.keep(is_alone));
            };
            let (object, is_callable) = (stored.object.clone(), stored.is_callable);
            // Luau could not make the userdata again in the middle of a step.
            let slot = (IS_LUAU || !stored.is_remembered).then(|| hold.keep(is_alone));
            match &slot {
                Some(slot) if !stored.is_remembered => strangers.push(slot.clone()),
                Some(_) => {}
                None => ffi::lua_pop(hold.thread, 1),
            }
            Word::Object { object, is_callable, slot }
        }
    }

    /// Lets these objects find their userdata again, since a builtin may keep them.
    #[inline]
    pub(super) fn remember_all(&mut self, strangers: Vec<Slot<'f>>) -> Result<()> {
        if strangers.is_empty() {
            return Ok(());
        }
        let classes = &self.vm.classes;
        self.make_room(0)?;
        // SAFETY: the body owns nothing.
        unsafe {
            self.allocating((0, 0), |state| {
                for slot in &strangers {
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
                    && classes.place::<true>(state, index).is_some()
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
            let address = ffi::lua_topointer(thread, index).addr();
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
