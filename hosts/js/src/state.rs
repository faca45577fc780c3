//! What one JavaScript context's installs share.

use crate::call::Bound;
use crate::class::Classes;
use crate::function;
use crate::sys::{
    self, Attempt, FunctionClass, Heap, Js, KeyList, Owner, Property, Realm, Root, WeakTable,
};
use primop::embed::{ContextCell, Cycles, Thrown};
use primop::meta::Field;
use primop::{Context, Error, ErrorKind, Object, Result};
use rquickjs::Ctx;
use rquickjs::atom::PredefinedAtom;
use rustc_hash::FxHashMap;
use std::cell::{Cell, RefCell};
use std::collections::HashMap;
use std::rc::Rc;
use std::{iter, ptr};

/// Only JavaScript objects and running calls hold it, so the runtime's lock guards it.
pub(crate) struct State {
    pub(crate) context: ContextCell,
    pub(crate) heap: Rc<Heap>,
    pub(crate) classes: Classes,
    pub(crate) functions: FunctionClass<Bound>,
    /// The JavaScript functions that stand for Rust ones, by identity.
    pub(crate) exposed: Rc<WeakTable>,
    /// By the address and the number of a record type's fields.
    field_keys: RefCell<FxHashMap<(usize, usize), Rc<KeyList>>>,
    /// By the number of the QuickJS class.
    pub(crate) class_names: RefCell<FxHashMap<u32, Rc<String>>>,
    /// The object that holds each module's exports.
    pub(crate) modules: RefCell<HashMap<String, Root>>,
    pub(crate) thrown: Thrown<Root>,
    /// Whether an error that scripts cannot catch, such as an interrupt, is on its way out. No
    /// builtin can swallow it.
    pub(crate) is_interrupted: Cell<bool>,
    pub(crate) interrupt: Cell<Option<Root>>,
    /// The lowest address of the part of the stack that is known to have room.
    pub(crate) stack_floor: Cell<usize>,
    intrinsics: Vec<Root>,
    /// Last, so that it is dropped after all that may hold a cycle of objects.
    cycles: Cycles,
}

/// What was there at the first install, whatever scripts and dialects have replaced since. Each is
/// `undefined` in a context that lacks it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Intrinsic {
    Splice,
    Pop,
    Map,
    MapSet,
    /// The getter of `Map.prototype.size`.
    MapSize,
    ObjectPrototype,
    FunctionPrototype,
    IteratorPrototype,
}

fn intrinsics(realm: Realm<'_>) -> Attempt<[Js<'_>; 8]> {
    let (array, map) = (realm.array(iter::empty())?, realm.globals()?.get_named("Map")?);
    let member_of_map = |name| {
        let own =
            || map.get(PredefinedAtom::Prototype.into())?.own_property(realm.atom(name)?.key());
        Ok(match map.is_function().then(own).transpose()?.flatten() {
            Some(Property::Data { value: it, .. } | Property::Accessor { getter: it, .. }) => it,
            None => realm.undefined(),
        })
    };
    let items = array.call_method(PredefinedAtom::SymbolIterator.into(), &[])?;
    Ok([
        array.get_named("splice")?,
        array.get_named("pop")?,
        map.clone(),
        member_of_map("set")?,
        member_of_map("size")?,
        realm.object()?.prototype()?,
        realm.function_prototype()?,
        items.prototype()?.prototype()?,
    ])
}

impl State {
    /// The state of a JavaScript context, for the application.
    #[inline]
    pub(crate) fn of(ctx: &Ctx<'_>) -> Result<Rc<Self>> {
        let missing = || Error::new(ErrorKind::State, "no builtins are installed in this context");
        sys::attached(Realm::of(ctx)).ok_or_else(missing)
    }

    pub(crate) fn find_or_add(realm: Realm<'_>) -> Attempt<Rc<Self>> {
        if let Some(state) = sys::attached(realm) {
            return Ok(state);
        }
        let (intrinsics, functions) = (intrinsics(realm)?, FunctionClass::new(realm)?);
        sys::attach(realm, function::root_of, |heap| Self {
            context: ContextCell::default(),
            classes: Classes::default(),
            functions,
            exposed: Rc::default(),
            field_keys: RefCell::default(),
            class_names: RefCell::default(),
            modules: RefCell::default(),
            thrown: Thrown::default(),
            is_interrupted: Cell::new(false),
            interrupt: Cell::new(None),
            stack_floor: Cell::new(0),
            // A new heap keeps whatever it is given.
            intrinsics: intrinsics.into_iter().filter_map(|it| heap.keep(it).ok()).collect(),
            cycles: Cycles::default(),
            heap,
        })
    }

    pub(crate) fn intrinsic<'a>(&self, realm: Realm<'a>, which: Intrinsic) -> Attempt<Js<'a>> {
        self.heap.get(realm, &self.intrinsics[which as usize])
    }

    #[inline]
    pub(crate) fn keys_of(
        &self,
        realm: Realm<'_>,
        fields: &'static [Field],
    ) -> Attempt<Rc<KeyList>> {
        let address = (fields.as_ptr().addr(), fields.len());
        if let Some(known) = self.field_keys.borrow().get(&address) {
            return Ok(known.clone());
        }
        let keys = Rc::new(KeyList::new(realm, fields.iter().map(Field::name))?);
        self.field_keys.borrow_mut().insert(address, keys.clone());
        Ok(keys)
    }

    /// Whether this is the one inside the cell, which only a call or `with_context` hands out.
    #[inline]
    pub(crate) fn owns(&self, context: &Context) -> bool {
        let offset =
            ptr::from_ref(context).addr().wrapping_sub(ptr::from_ref(&self.context).addr());
        offset < size_of::<ContextCell>()
    }

    /// Frees what builtins have let go.
    #[inline]
    pub(crate) fn sweep(&self, realm: Realm<'_>) {
        self.thrown.sweep();
        self.heap.sweep(realm);
    }
}

impl Owner for State {
    fn release(&self, object: &Object) {
        self.cycles.release(object);
    }

    fn close(&self) {
        self.classes.clear();
    }
}
