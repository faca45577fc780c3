//! Rust functions and iterators as Lua functions.

use super::bridge::{self, refused};
use super::entry::{Action, Binding, Bound, Operands};
use super::frame::Frame;
use super::hold::Slot;
use super::owned;
use super::stack;
use super::version::{IS_LUAU, State};
use super::vm::{Vm, closed};
use super::word::{Form, Word};
use mlua::{LightUserData, Lua, ffi};
use primop::embed::Callee;
use primop::{Function, Object, Result};
use std::ptr;

/// What is bound in the value on top, if that is a function of ours on these operands.
///
/// # Safety
///
/// It needs a free slot.
unsafe fn binding_on_top(state: State, operands: Operands) -> Option<Binding> {
    // SAFETY: only `Frame::bind` makes closures of that C function.
    unsafe {
        if !ptr::fn_addr_eq(ffi::lua_tocfunction(state, -1)?, operands.c_function()) {
            return None;
        }
        ffi::lua_getupvalue(state, -1, 1);
        let place = ffi::lua_touserdata(state, -1).cast::<Option<Binding>>();
        ffi::lua_pop(state, 1);
        (*place).clone()
    }
}

impl Action {
    /// What it stands for, if that has an identity.
    fn identity(&self) -> Option<usize> {
        match self {
            Self::Call(callee) => callee.function().map(Function::identity),
            Self::Step(iterator, None) => Some(iterator.identity()),
            _ => None,
        }
    }

    fn is_same(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Call(a), Self::Call(b)) => a.function() == b.function(),
            _ => self.identity() == other.identity(),
        }
    }
}

impl<'f> Frame<'f> {
    /// Pushes the userdata that owns a new binding, and returns the binding's place.
    fn push_owner(&mut self, action: Action) -> Result<*mut Option<Binding>> {
        let (vm, state) = (self.vm, self.state);
        let binding = Bound::new(vm.this.upgrade().ok_or_else(closed)?, action);
        self.make_room(2)?;
        if IS_LUAU {
            let lua = vm.lua()?;
            let (owner, place) = owned::create_on_luau(&lua, Some(binding)).map_err(refused)?;
            // SAFETY: there is room.
            return unsafe { bridge::push(&lua, state, owner) }.map(|()| place);
        }
        let metatable = match vm.bound_metatable.get() {
            Some(key) => key.id(),
            None => {
                let lua = vm.lua()?;
                let made = owned::metatable::<Binding>(&lua, "builtin");
                let key = made.and_then(|it| lua.create_registry_value(it)).map_err(refused)?;
                vm.bound_metatable.get_or_init(|| key).id()
            }
        };
        let mut place = ptr::null_mut();
        // SAFETY: the body owns nothing, and the metatable is for this type.
        unsafe {
            self.allocating((0, 1), |state| {
                place = owned::push(state, metatable, || binding.clone())
            })?;
        }
        Ok(place)
    }

    /// Makes the Lua function for an action. For one with an identity, that may exist already.
    pub(super) fn bind(&mut self, action: Action, operands: Operands) -> Result<Word<'f>> {
        let (state, classes, identity) = (self.state, &self.vm.classes, action.identity());
        let hold = self.reserve(1)?;
        self.make_room(1)?;
        // SAFETY: there is room. The body owns nothing, and gives the C function its upvalues.
        unsafe {
            let is_known = identity.is_some_and(|identity| {
                classes.recall(state, identity);
                let known = binding_on_top(state, operands).filter(|it| it.action.is_same(&action));
                known.is_some() || {
                    ffi::lua_pop(state, 1);
                    false
                }
            });
            if !is_known {
                let place = self.push_owner(action)?;
                self.allocating((1, 1), |state| {
                    ffi::lua_pushlightuserdata(state, place.cast());
                    ffi::lua_insert(state, -2);
                    ffi::lua_pushcclosure(state, operands.c_function(), 2);
                    identity.into_iter().for_each(|identity| classes.remember(state, identity));
                })?;
            }
            stack::move_top(state, hold.thread);
            Ok(Word::Held(Form::Function, hold.keep(true)))
        }
    }

    /// The Lua function that `function` came from, or else one that calls it.
    pub(super) fn make_function(&mut self, function: &Function) -> Result<Word<'f>> {
        let bind = |frame: &mut Self| {
            frame.bind(Action::Call(Callee::from(function.clone())), Operands::All)
        };
        self.original(function).unwrap_or_else(|| bind(self))
    }

    /// The `Function` that a Lua function was made for, or else one that calls it.
    pub(super) fn function_of(&mut self, word: &Word<'f>) -> Result<Function> {
        let own =
            if let Word::Held(_, slot) = word { binding_in(slot, Operands::All) } else { None };
        match own.as_ref().map(|bound| &bound.action) {
            Some(Action::Call(callee)) if callee.function().is_some() => {
                callee.function().cloned().ok_or_else(closed)
            }
            _ => self.keep(word),
        }
    }
}

fn binding_in(slot: &Slot<'_>, operands: Operands) -> Option<Binding> {
    // SAFETY: it only reads.
    unsafe { slot.inspect(|thread| binding_on_top(thread, operands)) }
}

/// The iterator that a function steps through, if it is one that a builtin returned.
pub(super) fn iterator_in(slot: &Slot<'_>) -> Option<Object> {
    match &binding_in(slot, Operands::None)?.action {
        Action::Step(iterator, None) => Some(iterator.clone()),
        _ => None,
    }
}

impl Vm {
    pub(super) fn bound_function(
        &self,
        lua: &Lua,
        action: Action,
        operands: Operands,
    ) -> Result<mlua::Value> {
        self.open(lua, |frame| {
            let function = frame.bind(action, operands)?;
            frame.export(lua, &function)
        })
    }

    /// Binds a getter or setter. The address is valid while the other value lives.
    pub(super) fn accessor(
        &self,
        lua: &Lua,
        callee: &Callee,
    ) -> Result<(LightUserData, mlua::Value)> {
        self.open(lua, |frame| {
            let place = frame.push_owner(Action::Call(callee.clone()))?;
            // SAFETY: the owner was just pushed.
            let owner = unsafe { bridge::pop(lua, frame.state) }.map_err(refused)?;
            Ok((LightUserData(place.cast()), owner))
        })
    }
}
