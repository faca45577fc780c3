//! Lua's functions in Rust, and Rust's functions and iterators in Lua.

use crate::call::{Action, Binding, Call, Operands};
use crate::state::State;
use crate::sys::{Frame, IS_LUAU, Ref, Table, ThreadBound, Value, closed, refused};
use mlua::{RegistryKey, WeakLua};
use primop::embed::{Callee, HostFunction, Iteration, call_kept};
use primop::{Context, Error, ErrorKind, Function, Host, Object, Result, WeakShared};
use std::cell::Cell;

/// A value that outlives any call, and is let go as soon as this is dropped.
pub(crate) enum Anchor {
    /// The quicker kind, of which older Luas have only 8,000.
    Handle(mlua::Value),
    Key(Option<RegistryKey>, WeakLua),
}

impl Anchor {
    pub(crate) fn new<'f>(state: &State, frame: &mut Frame<'f>, value: &Value<'f>) -> Result<Self> {
        let value = frame.export(value)?;
        // Each kept function has a weak reference. Luau's destructors can let go only of handles.
        if IS_LUAU || WeakShared::weak_count(&state.this) < 1000 {
            return Ok(Self::Handle(value));
        }
        let lua = state.vm.lua()?;
        Ok(Self::Key(Some(lua.create_registry_value(value).map_err(refused)?), lua.weak()))
    }

    pub(crate) fn load<'f>(&self, frame: &mut Frame<'f>) -> Result<Value<'f>> {
        match self {
            Self::Handle(value) => frame.import(value),
            Self::Key(key, _) => frame.import(key.as_ref()),
        }
    }
}

impl Drop for Anchor {
    fn drop(&mut self) {
        if let Self::Key(key, lua) = self
            && let (Some(key), Some(lua)) = (key.take(), lua.try_upgrade())
        {
            _ = lua.remove_registry_value(key);
        }
    }
}

/// A Lua function, or anything else that Lua can call, inside a [`Function`].
struct KeptFunction {
    parts: ThreadBound<(WeakShared<State>, Anchor)>,
    /// The addresses of its state, which the weak reference keeps from being reused, and of itself.
    identity: (usize, usize),
}

impl HostFunction for KeptFunction {
    fn call(&self, context: &mut Context, args: &[primop::Value]) -> Result<primop::Value> {
        let Some((state, anchor)) = self.parts.get() else {
            let detail = "this Lua belongs to another thread; see the `send` feature of primop-lua";
            return Err(Error::new(ErrorKind::State, detail));
        };
        state.upgrade().ok_or_else(closed)?.enter(|call| {
            let function = Value::with_context(call, context, |call| anchor.load(&mut call.frame))?;
            call_kept(call, context, args, |Call { frame, state }, context, args| {
                let run = || frame.call(&function, args, None, |frame, it| state.catch(frame, it));
                state.context.call_back(context, run)?
            })
        })
    }

    fn identity(&self) -> Option<usize> {
        Some(self.identity.1)
    }

    fn is_same(&self, other: &Self) -> bool {
        self.identity == other.identity
    }
}

/// An iterator as a `for` loop uses it.
pub(crate) struct Steps {
    pub(crate) iterator: Object,
    /// The last position, if it gives that before each item as `pairs` does.
    pub(crate) position: Option<Cell<i64>>,
}

impl Action {
    fn function(&self) -> Option<&Function> {
        if let Self::Call(callee, _) = self { callee.function() } else { None }
    }

    fn iterator(&self) -> Option<&Object> {
        if let Self::Step(Steps { iterator, position: None }) = self {
            Some(iterator)
        } else {
            None
        }
    }
}

/// The iterator that a function steps through, if it is one that a builtin returned.
pub(crate) fn iterator_in(function: &Ref<'_>) -> Option<Object> {
    function.with_handler(|it: &Binding| it.action.iterator().cloned())
}

impl<'f> Call<'f> {
    /// Calls a script's function for its first result, or for `count` of them. Core has counted its
    /// depth.
    #[inline(always)]
    pub(crate) fn call_back(
        &mut self,
        context: &mut Context,
        function: &Value<'f>,
        args: &[Value<'f>],
        count: Option<usize>,
    ) -> Result<Value<'f>> {
        let Self { frame, state } = self;
        state.context.lend(
            context,
            #[inline(always)]
            || frame.call(function, args, count, |frame, thrown| state.catch(frame, thrown)),
        )
    }

    /// The `Function` that a Lua function was made for, or else one that calls this callable value.
    pub(crate) fn keep(&mut self, callable: &Value<'f>) -> Result<Function> {
        let address = match callable {
            Value::Ref(it) => match it.with_handler(|it: &Binding| it.action.function().cloned()) {
                Some(own) => return Ok(own),
                None => it.address().ok_or_else(closed)?,
            },
            Value::Object { object, .. } => object.identity(),
            _ => return Err(Error::value("this value cannot be called")),
        };
        let (state, anchor) =
            (&self.state.this, Anchor::new(self.state, &mut self.frame, callable)?);
        let parts = ThreadBound::new((state.clone(), anchor));
        Ok(Function::hosted(KeptFunction { parts, identity: (state.as_ptr().addr(), address) }))
    }

    /// The Lua function that `function` came from, or else one that calls it.
    pub(crate) fn make_function(&mut self, function: &Function) -> Result<Value<'f>> {
        let kept = function.payload::<KeptFunction>().and_then(|kept| kept.parts.get());
        if let Some((_, anchor)) = kept.filter(|(state, _)| state.ptr_eq(&self.state.this)) {
            return anchor.load(&mut self.frame);
        }
        let action = Action::Call(Callee::from(function.clone()), Operands::All);
        self.make_once(function.identity(), action)
    }

    pub(crate) fn make_iterator(&mut self, iterator: Object) -> Result<Value<'f>> {
        self.make_once(iterator.identity(), Action::Step(Steps { iterator, position: None }))
    }

    /// Makes the Lua function for a `Function` or an iterator, unless that still has one.
    fn make_once(&mut self, identity: usize, action: Action) -> Result<Value<'f>> {
        // Another thing may have the identity by now, or one that a float rounds to.
        let is_it = |it: &Binding| {
            let is_same = it.action.function() == action.function()
                && it.action.iterator().map(Object::identity)
                    == action.iterator().map(Object::identity);
            is_same.then_some(())
        };
        let (made, key) = (self.frame.import(&self.state.functions)?, Value::Int(identity as i64));
        let known = Table::of(&made)?.get(&mut self.frame, &key)?;
        if matches!(&known, Value::Ref(it) if it.with_handler(is_it).is_some()) {
            return Ok(known);
        }
        let function = self.make_action(action)?;
        Table::of(&made)?.set(&mut self.frame, &key, &function).map(|()| function)
    }

    /// Gives an iterator's next item, or nil after the last.
    #[inline]
    pub(crate) fn step(&mut self, Steps { iterator, position }: &Steps) -> Result<Value<'f>> {
        let Some(iteration) = Iteration::of(iterator) else { return Ok(Value::Nil) };
        let item =
            self.state.context.with(|context| iteration.next::<Value<'f>>(self, context))??;
        let Some(item) = item else { return Ok(Value::Nil) };
        let (first, rest) = match (position, item.results()) {
            (Some(position), all) => {
                position.set(position.get() + 1);
                (Value::Int(position.get()), all)
            }
            // As in a list, nil is null, since it would end the loop.
            (None, [Value::Nil | Value::Null]) => return Ok(Value::ExplicitNull),
            (None, [Value::Nil | Value::Null, rest @ ..]) => (Value::ExplicitNull, rest),
            (None, _) => return Ok(item),
        };
        let nth = |nth: usize| nth.checked_sub(1).map_or(&first, |it| &rest[it]).clone();
        Ok(Value::several((0..rest.len() + 1).map(nth)))
    }
}
