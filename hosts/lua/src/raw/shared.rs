//! What all builtins of one VM share.

use super::frame;
use super::object::Classes;
use super::plain::Plain;
use super::scalar::Scalars;
use crate::install::refused;
use mlua::{Lua, RegistryKey, WeakLua};
use primop::embed::Callee;
use primop::{Context, Error, ErrorKind, Result};
use std::cell::{Cell, RefCell, UnsafeCell};
use std::collections::HashMap;
use std::ffi::c_int;
use std::ptr::{self, NonNull};
use std::rc::{Rc, Weak};

pub(crate) struct Shared {
    /// The context, unless somebody is using it. It points to `home`, or to a loan from a builtin.
    context: Cell<Option<NonNull<Context>>>,
    home: UnsafeCell<Context>,
    bound: RefCell<Vec<Rc<Bound>>>,
    pub(super) this: Weak<Self>,
    pub(super) lua: WeakLua,
    /// The C function that `Frame::protect` calls. Before Lua 5.2, pushing a new one could fail.
    pub(super) trampoline: RegistryKey,
    /// The table of anchors. A free slot holds any value but nil, so setting it needs no memory.
    pub(super) anchors: RegistryKey,
    pub(super) anchor_count: Cell<c_int>,
    pub(super) free_anchors: RefCell<Vec<c_int>>,
    /// A table whose one slot holds the last error that a script raised through a builtin.
    pub(super) raised: RegistryKey,
    pub(super) raised_count: Cell<u64>,
    /// The anchor of each Lua function that Rust keeps, by the identity of its `Function`.
    pub(super) kept_functions: RefCell<HashMap<usize, c_int>>,
    pub(super) classes: Classes,
}

/// What one Lua function or accessor runs.
pub(super) struct Bound {
    pub(super) callee: Callee,
    pub(super) plain: Option<Plain>,
    pub(super) scalars: Option<Scalars>,
    pub(super) shared: NonNull<Shared>,
}

impl Bound {
    /// What a failure is reported through, and blamed on.
    pub(super) fn culprit(&self) -> (&Shared, Option<&Callee>) {
        // SAFETY: the `Shared` owns this.
        (unsafe { self.shared.as_ref() }, Some(&self.callee))
    }
}

/// Makes a context the available one when dropped.
struct Restore<'s>(&'s Shared, Option<NonNull<Context>>);

impl Drop for Restore<'_> {
    #[inline(always)]
    fn drop(&mut self) {
        self.0.context.set(self.1);
    }
}

/// The context, which nobody else can take until this is dropped.
pub(super) struct Taken<'s> {
    context: NonNull<Context>,
    _restore: Restore<'s>,
}

impl Taken<'_> {
    #[inline(always)]
    pub(super) fn get(&mut self) -> &mut Context {
        // SAFETY: it points to `home` or to a `&mut` that `lend` holds, and is ours alone.
        unsafe { self.context.as_mut() }
    }
}

impl Shared {
    /// The VM's own, if something has been installed in it.
    pub(crate) fn find(lua: &Lua) -> Result<Rc<Self>> {
        if lua.try_app_data_ref::<Rc<Self>>().map_err(refused)?.is_none() {
            return Err(Error::new(ErrorKind::State, "no builtins are installed in this Lua"));
        }
        Self::find_or_add(lua).map_err(refused)
    }

    pub(crate) fn find_or_add(lua: &Lua) -> mlua::Result<Rc<Self>> {
        let known = lua.try_app_data_ref::<Rc<Self>>().map_err(mlua::Error::runtime)?;
        let shared = known.map(|it| Rc::clone(&it)).map_or_else(|| Self::new(lua), Ok)?;
        shared.define_unknown_class(lua)?;
        Ok(shared)
    }

    fn new(lua: &Lua) -> mlua::Result<Rc<Self>> {
        let trampoline = lua.create_registry_value(frame::trampoline(lua)?)?;
        let anchors = lua.create_registry_value(lua.create_table()?)?;
        let raised = lua.create_registry_value(lua.create_sequence_from([false])?)?;
        let classes = Classes::new(lua)?;
        let shared = Rc::new_cyclic(|this| Self {
            context: Cell::new(None),
            home: UnsafeCell::default(),
            bound: RefCell::default(),
            this: this.clone(),
            lua: lua.weak(),
            trampoline,
            anchors,
            anchor_count: Cell::new(0),
            free_anchors: RefCell::default(),
            raised,
            raised_count: Cell::new(0),
            kept_functions: RefCell::default(),
            classes,
        });
        shared.context.set(NonNull::new(shared.home.get()));
        // Nobody else can name this type, so it stays until mlua drops it, after `lua_close`.
        // With mlua's `send` feature this does not compile, rightly: a context is for one thread.
        lua.try_set_app_data(Rc::clone(&shared))
            .map_err(|_| mlua::Error::runtime("the VM's app data is borrowed"))?;
        Ok(shared)
    }

    /// Keeps a callee for as long as the VM lives.
    pub(super) fn bind(&self, callee: &Callee, plain: Option<Plain>) -> mlua::LightUserData {
        let scalars = Scalars::of(callee);
        let bound = Rc::new(Bound { callee: callee.clone(), plain, scalars, shared: self.into() });
        let address = Rc::as_ptr(&bound);
        self.bound.borrow_mut().push(bound);
        mlua::LightUserData(address.cast_mut().cast())
    }

    pub(super) fn address(&self) -> mlua::LightUserData {
        mlua::LightUserData(ptr::from_ref(self).cast_mut().cast())
    }

    /// Takes the context for as long as `body` runs.
    pub(crate) fn with_context<R>(&self, body: impl FnOnce(&mut Context) -> R) -> Result<R> {
        self.take_context().map(|mut context| body(context.get()))
    }

    /// The caller must drop it before returning, so that it never outlasts a loan.
    #[inline(always)]
    pub(super) fn take_context(&self) -> Result<Taken<'_>> {
        let context = self.context.take().ok_or_else(in_use)?;
        Ok(Taken { context, _restore: Restore(self, Some(context)) })
    }

    /// Makes `context` the one that builtins use while `body` runs.
    #[inline]
    pub(super) fn lend<R>(&self, context: &mut Context, body: impl FnOnce() -> R) -> R {
        let _restore = Restore(self, self.context.replace(Some(context.into())));
        body()
    }
}

#[cold]
fn in_use() -> Error {
    Error::new(ErrorKind::State, "the context is in use by the Rust code that ran this")
}
