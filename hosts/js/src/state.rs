//! What one JavaScript context's installs share.

use crate::ffi::{
    self, Anchored, Attempt, ByAddress, Family, Js, KeyLists, Listed, Property, Realm, Root, Roots,
    Wrappers,
};
use primop::Context;
use primop::embed::{ContextCell, Thrown};
use primop::meta::Class;
use rquickjs::atom::PredefinedAtom;
use std::cell::{Cell, RefCell};
use std::collections::HashMap;
use std::rc::Rc;
use std::{iter, ptr};

/// Only JavaScript objects and running calls hold it, so the runtime's lock guards it.
pub(crate) struct State {
    pub(crate) context: ContextCell,
    /// The address of the context in the cell.
    home: usize,
    pub(crate) roots: Rc<Roots>,
    pub(crate) wrappers: Rc<Wrappers>,
    /// By the address of the class. A class may have several.
    pub(crate) families: RefCell<ByAddress<(&'static Class, Rc<Family>)>>,
    /// The JavaScript functions that stand for Rust ones.
    pub(crate) exposed: Rc<Listed>,
    pub(crate) field_keys: KeyLists,
    /// By the number of the QuickJS class.
    pub(crate) class_names: RefCell<ByAddress<Rc<String>>>,
    /// The object that holds each module's exports.
    pub(crate) modules: RefCell<HashMap<String, Root>>,
    pub(crate) thrown: Thrown<Root>,
    /// Whether an error that scripts cannot catch, such as an interrupt, is on its way out. No
    /// builtin can swallow it.
    pub(crate) is_stopped: Cell<bool>,
    pub(crate) fatal: Cell<Option<Root>>,
    /// The lowest address of the part of the stack that is known to have room.
    pub(crate) stack_floor: Cell<usize>,
    intrinsics: Vec<Root>,
}

/// What was there at the first install, whatever scripts and dialects have replaced since. Each is
/// `undefined` in a context that lacks it.
#[derive(Clone, Copy)]
pub(crate) enum Intrinsic {
    Splice,
    Pop,
    Map,
    /// The getter of `Map.prototype.size`.
    MapSize,
    ObjectPrototype,
    IteratorPrototype,
}

fn intrinsics(realm: Realm<'_>) -> Attempt<[Js<'_>; 6]> {
    let (array, map) = (realm.array(iter::empty())?, realm.globals()?.get_named("Map")?);
    let size = map.is_function().then(|| {
        map.get(PredefinedAtom::Prototype.into())?.own_property(realm.atom("size")?.key())
    });
    let size = match size.transpose()?.flatten() {
        Some(Property::Accessor { getter, .. }) => getter,
        _ => realm.undefined(),
    };
    let items = array.call_method(PredefinedAtom::SymbolIterator.into(), &[])?;
    let (object, iterator) = (realm.object()?.prototype()?, items.prototype()?.prototype()?);
    Ok([array.get_named("splice")?, array.get_named("pop")?, map, size, object, iterator])
}

impl State {
    pub(crate) fn find_or_add(realm: Realm<'_>) -> Attempt<Rc<Self>> {
        if let Some(state) = ffi::attached(realm) {
            return Ok(state);
        }
        let (roots, context) = (Roots::new(realm), ContextCell::default());
        let intrinsics = intrinsics(realm)?.into_iter().map(|it| roots.keep(it));
        let state = Rc::new(Self {
            home: context.with(|context| ptr::from_mut(context).addr()).unwrap_or_default(),
            context,
            wrappers: Rc::new(Wrappers::new(realm, &roots)?),
            families: RefCell::default(),
            exposed: Rc::default(),
            field_keys: KeyLists::new(realm),
            class_names: RefCell::default(),
            modules: RefCell::default(),
            thrown: Thrown::default(),
            is_stopped: Cell::new(false),
            fatal: Cell::new(None),
            stack_floor: Cell::new(0),
            intrinsics: intrinsics.collect::<Attempt<_>>()?,
            roots,
        });
        ffi::attach(realm, &state).map(|()| state)
    }

    pub(crate) fn intrinsic<'a>(&self, realm: Realm<'a>, which: Intrinsic) -> Attempt<Js<'a>> {
        self.roots.get(realm, &self.intrinsics[which as usize])
    }

    /// Whether this is the JavaScript context's own, which only a call or `with_context` hands out.
    #[inline]
    pub(crate) fn is_live(&self, context: &Context) -> bool {
        ptr::from_ref(context).addr() == self.home
    }

    /// Frees what builtins have let go.
    #[inline(always)]
    pub(crate) fn tidy(&self, realm: Realm<'_>) {
        self.thrown.sweep();
        self.wrappers.tidy(realm);
        self.roots.sweep();
    }
}

impl Anchored for State {
    fn wrappers(&self) -> &Wrappers {
        &self.wrappers
    }

    fn close(&self) {
        self.families.take();
    }
}
