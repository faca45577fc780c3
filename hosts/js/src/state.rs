//! What one JavaScript context's installs share.

use crate::ffi::{Anchor, Current, Realm, Wrappers};
use crate::{class, ffi, property};
use primop::embed::{ContextCell, Thrown};
use primop::meta::Class;
use primop::{Context, Error, ErrorKind, Result};
use rquickjs::{Array, Ctx, Function, Object, Undefined, Value};
use std::cell::{Cell, RefCell};
use std::rc::Rc;

pub(crate) struct State {
    pub(crate) context: ContextCell,
    pub(crate) current: Current,
    pub(crate) anchor: Anchor,
    pub(crate) wrappers: Wrappers,
    pub(crate) prototypes: RefCell<Vec<(&'static Class, Root)>>,
    pub(crate) thrown: Thrown<Root>,
    /// An error that scripts cannot catch, such as an interrupt, so that no builtin can swallow it.
    pub(crate) fatal: Cell<Option<Box<Root>>>,
    places: Rc<RefCell<Places>>,
}

/// The indices of the anchor's properties.
#[derive(Default)]
struct Places {
    count: u32,
    /// These still hold their values. A root may be dropped where QuickJS must not be called.
    released: Vec<u32>,
    vacant: Vec<u32>,
}

/// Keeps a value alive for as long as this and the JavaScript context both live.
pub(crate) struct Root(u32, Rc<RefCell<Places>>);

impl Drop for Root {
    fn drop(&mut self) {
        self.1.borrow_mut().released.push(self.0);
    }
}

/// What was there at the first install, whatever scripts and dialects have replaced since.
#[derive(Clone, Copy)]
pub(crate) enum Intrinsic {
    Splice,
    Map,
    /// The getter of `Map.prototype.size`.
    MapSize,
    /// The prototype of every class's prototype.
    Base,
}

impl Intrinsic {
    fn key(self) -> &'static str {
        ["splice", "Map", "size", "base"][self as usize]
    }
}

/// A running call's way to the VM.
pub(crate) struct Vm<'js> {
    pub(crate) realm: Realm<'js>,
    pub(crate) state: Rc<State>,
    /// Where on the stack this call last knew that it had room, or 0 before its first step.
    checked_at: Cell<usize>,
}

impl<'js> Vm<'js> {
    #[inline(always)]
    pub(crate) fn new(realm: Realm<'js>, state: &Rc<State>) -> Self {
        Self { realm, state: state.clone(), checked_at: Cell::new(0) }
    }

    /// Keeps a walk through nested values within QuickJS's limit on the stack, most of which the
    /// script may have used already. QuickJS checks that limit when it calls a function.
    pub(crate) fn check_stack(&self) -> Result<()> {
        const STRIDE: usize = 32 << 10;
        let here = std::ptr::from_ref(&self).addr();
        if self.checked_at.get() == 0 {
            self.checked_at.set(here);
        } else if self.checked_at.get().saturating_sub(here) > STRIDE {
            let ctx = self.realm.ctx();
            let does_nothing = Function::from_value(Function::prototype(ctx.clone()).into_value());
            if does_nothing.and_then(|it| it.call::<_, ()>(())).is_err() {
                let error = self.caught(rquickjs::Error::Exception);
                let detail = "more levels of nesting than the stack has room for, or a cycle";
                return Err(Error::value(detail).with_source(error));
            }
            self.checked_at.set(here);
        }
        Ok(())
    }
}

impl State {
    pub(crate) fn find_or_add(ctx: &Ctx<'_>) -> rquickjs::Result<Rc<Self>> {
        if let Some(state) = Anchor::find(ctx) {
            return Ok(state);
        }
        let state = Rc::new(Self {
            context: ContextCell::default(),
            current: Current::default(),
            anchor: Anchor::default(),
            wrappers: Wrappers::new(ctx)?,
            prototypes: RefCell::default(),
            thrown: Thrown::default(),
            fatal: Cell::default(),
            places: Rc::default(),
        });
        let intrinsics = [
            (Intrinsic::Splice, Array::new(ctx.clone())?.as_object().get("splice")?),
            (Intrinsic::Map, ctx.globals().get("Map")?),
            (Intrinsic::MapSize, map_size_getter(ctx)?),
            (Intrinsic::Base, class::base_prototype(ctx, &state)?.into_value()),
        ];
        Anchor::attach(ctx, &state)?;
        let hidden = state.hidden(ctx)?;
        intrinsics.iter().try_for_each(|(which, it)| property::define(&hidden, which.key(), it))?;
        Ok(state)
    }

    fn hidden<'js>(&self, ctx: &Ctx<'js>) -> rquickjs::Result<Object<'js>> {
        let gone = "the context in which this builtin was installed is gone";
        self.anchor.get(ctx).ok_or_else(|| rquickjs::Exception::throw_message(ctx, gone))
    }

    pub(crate) fn intrinsic<'js, T: rquickjs::FromJs<'js>>(
        &self,
        ctx: &Ctx<'js>,
        which: Intrinsic,
    ) -> rquickjs::Result<T> {
        self.hidden(ctx)?.get(which.key())
    }

    pub(crate) fn root(&self, value: &Value<'_>) -> rquickjs::Result<Root> {
        let hidden = self.hidden(value.ctx())?;
        let released = std::mem::take(&mut self.places.borrow_mut().released);
        released.iter().try_for_each(|&index| hidden.set(index, Undefined))?;
        let index = {
            let places = &mut *self.places.borrow_mut();
            places.vacant.extend(released);
            places.vacant.pop().unwrap_or_else(|| {
                places.count += 1;
                places.count - 1
            })
        };
        let root = Root(index, self.places.clone());
        hidden.set(index, value.clone()).map(|()| root)
    }

    pub(crate) fn rooted<'js>(&self, ctx: &Ctx<'js>, root: &Root) -> rquickjs::Result<Value<'js>> {
        self.hidden(ctx)?.get(root.0)
    }
}

/// It is undefined in a context without `Map`.
fn map_size_getter<'js>(ctx: &Ctx<'js>) -> rquickjs::Result<Value<'js>> {
    match ctx.globals().get::<_, Value<'js>>("Map")?.into_object() {
        Some(map) => ffi::own_getter(&map.get("prototype")?, "size"),
        None => Ok(Value::new_undefined(ctx.clone())),
    }
}

/// Reaches a context's state from Rust.
pub(crate) fn enter<'js, R>(
    ctx: &Ctx<'js>,
    user: impl FnOnce(&mut Vm<'js>, &mut Context) -> Result<R>,
) -> Result<R> {
    let missing = || Error::new(ErrorKind::State, "no builtins are installed in this context");
    let state = Anchor::find(ctx).ok_or_else(missing)?;
    let (realm, is_outermost) = (Realm::of(ctx), state.current.with(|_| ()).is_none());
    let run = |context: &mut Context| user(&mut Vm::new(realm, &state), context);
    let result = state.current.during(realm, || state.context.with(run));
    if is_outermost {
        state.fatal.take();
    }
    result?
}
