//! Reading a C function's arguments.

use super::frame::Frame;
use super::stack::{self, Seen};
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

    /// Lets the objects among the arguments find their userdata, before one may go back into Lua.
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
}

#[inline(always)]
fn read_short<'f>(bytes: &'f [u8], expect: Expect, word: &mut MaybeUninit<Word<'f>>) {
    match (expect != Expect::Bytes).then(|| as_text(bytes)).flatten() {
        Some(text) => word.write(Word::Str(text)),
        None => word.write(Word::Bytes(bytes)),
    };
}
