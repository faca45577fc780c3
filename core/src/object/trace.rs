//! What an object keeps, for a VM's garbage collector.

use super::{Object, Payload, WeakObject};
use crate::support::platform::QuickMap;
use crate::{Error, ErrorKind, Result, Value, sync};
use alloc::vec::Vec;
use core::{fmt, mem};

/// A type that may keep a script's functions and objects, and shows them to a collector.
///
/// [`#[derive(Object)]`](derive@crate::Object) traces each field that has this trait, which covers
/// functions, objects, handles, values and the standard containers of them. Implement it for a
/// struct of your own that such a field holds, or for the object type itself.
///
/// ```
/// use primop::{Function, Object, Trace, Tracer, Value};
///
/// struct Timer {
///     due: u64,
///     action: Function,
/// }
///
/// impl Trace for Timer {
///     fn trace(&self, tracer: &mut Tracer) {
///         self.action.trace(tracer);
///     }
/// }
///
/// #[derive(Object)]
/// struct Clock(Vec<Timer>);
///
/// let action = Function::new(|_, _| Ok(Value::Nil));
/// let mut found = 0;
/// Object::new(Clock(vec![Timer { due: 5, action }])).for_each_owned(|_| found += 1);
/// assert_eq!(found, 1);
/// ```
pub trait Trace {
    /// Calls `trace` once on each part that `self` owns and that may keep something. Showing a part
    /// twice, or one that is not its own, can get an object freed that is still in use. Later
    /// borrows of that object then fail.
    fn trace(&self, tracer: &mut Tracer);

    /// Whether `trace` can find anything.
    #[doc(hidden)]
    const __KEEPS_VALUES: bool = true;
}

/// How far a search goes.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Reach {
    /// Into everything, at the first reference to it.
    All,
    /// Into what nothing else refers to, once all its references have been met.
    Owned,
    /// As `Owned`, but into no object. It records the references to objects and containers.
    Containers,
}

/// One search through an object. [`Trace::trace`] passes it on.
pub struct Tracer {
    reach: Reach,
    /// How often each shared allocation has been met, by its address.
    met: QuickMap<usize, usize>,
    /// A work list, since a script can chain values deeper than the stack allows.
    pending: Vec<Value>,
    /// For `Reach::Owned`: each object that was met and has several references.
    shared: Vec<WeakObject>,
    /// For `Reach::Containers`: the addresses of each holder and what it holds.
    references: Vec<(usize, usize)>,
    /// The address of the allocation that is being traced.
    holder: usize,
    steps: usize,
    /// The most items of one collection to look at. The whole search may take a few times as many.
    most_items: usize,
    is_cut_short: bool,
    met_part_in_use: bool,
}

impl Tracer {
    pub(crate) fn new(reach: Reach) -> Self {
        Self {
            reach,
            met: QuickMap::default(),
            pending: Vec::new(),
            shared: Vec::new(),
            references: Vec::new(),
            holder: 0,
            steps: 0,
            most_items: usize::MAX,
            is_cut_short: false,
            met_part_in_use: false,
        }
    }

    pub(crate) fn within(self, most_items: usize) -> Self {
        Self { most_items, ..self }
    }

    pub(crate) fn steps(&self) -> usize {
        self.steps
    }

    pub(crate) fn is_cut_short(&self) -> bool {
        self.is_cut_short
    }

    pub(super) fn into_references(self) -> Vec<(usize, usize)> {
        self.references
    }

    /// The objects that were met but are held elsewhere too, each with the count of those holders.
    pub(crate) fn shared_objects(&self) -> impl Iterator<Item = (Object, usize)> {
        self.shared.iter().filter_map(|weak| {
            let object = weak.upgrade_anyway()?;
            let others =
                (object.clone_count() - 1).checked_sub(*self.met.get(&object.identity())?)?;
            (others > 0).then_some((object, others))
        })
    }

    /// Traces the items of a collection, as far as the search may go.
    pub(crate) fn each<T>(
        &mut self,
        items: impl IntoIterator<Item = T>,
        trace: impl Fn(T, &mut Self),
    ) {
        for (index, item) in items.into_iter().enumerate() {
            if !self.may_step(index) {
                break;
            }
            trace(item, self);
        }
    }

    /// Counts a step to the item at `index` of a collection, and tells whether it may be taken.
    #[inline]
    fn may_step(&mut self, index: usize) -> bool {
        self.steps += 1;
        let may_step = index < self.most_items && self.steps / 4 < self.most_items;
        self.is_cut_short |= !may_step;
        may_step
    }

    /// Counts a reference to an allocation, and tells whether to go inside it now. That is so once.
    fn enters(&mut self, (address, references): (usize, usize)) -> bool {
        if self.reach == Reach::Containers {
            self.references.push((self.holder, address));
            // A thread that has just let go of this may hold a part, whose count is read later.
            sync::fence();
        }
        if self.reach != Reach::All && references == 1 {
            return true;
        }
        let met = self.met.entry(address).or_insert(0);
        *met += 1;
        *met == if self.reach == Reach::All { 1 } else { references }
    }

    /// The clone is made after the last count that matters, so it does not disturb that.
    pub(super) fn meet(&mut self, sharing: (usize, usize), clone: impl FnOnce() -> Value) {
        if self.enters(sharing) {
            self.pending.push(clone());
        }
    }

    pub(super) fn meet_object(&mut self, object: &Object) {
        let (address, references) = object.sharing();
        match self.reach {
            Reach::Containers => return self.references.push((self.holder, address)),
            Reach::Owned if references > 1 && !self.met.contains_key(&address) => {
                self.shared.push(object.downgrade());
            }
            _ => {}
        }
        self.meet((address, references), || object.clone().into());
    }

    /// Meets an allocation that is no `Value`, such as a user's `Rc`.
    pub(super) fn meet_shared(&mut self, sharing: (usize, usize), trace: impl FnOnce(&mut Self)) {
        if self.enters(sharing) {
            let outer = mem::replace(&mut self.holder, sharing.0);
            trace(self);
            self.holder = outer;
        }
    }

    /// Notes that a part is being changed, and so cannot be read.
    pub(super) fn miss(&mut self) {
        self.met_part_in_use = true;
    }

    /// Goes inside all that has been met, and shows each function and object.
    pub(crate) fn run(&mut self, visit: &mut dyn FnMut(&Value)) {
        while let Some(value) = self.pending.pop() {
            match &value {
                Value::List(list) => {
                    self.holder = list.sharing().0;
                    list.trace_parts(self);
                }
                Value::Map(map) => {
                    self.holder = map.sharing().0;
                    map.trace_parts(self);
                }
                Value::Object(object) => {
                    if self.may_step(0) {
                        self.open(object);
                    }
                    visit(&value);
                }
                _ => visit(&value),
            }
        }
    }

    /// Meets the parts of an object. It never waits for another thread.
    pub(crate) fn open(&mut self, object: &Object) {
        if object.class().keeps_values() {
            match sync::read_now(&object.0.payload) {
                Some(payload) => self.open_payload(object, &*payload),
                None => self.miss(),
            }
        }
    }

    pub(super) fn open_payload(&mut self, object: &Object, payload: &dyn Payload) {
        if let (Some(trace), Some(value)) = (object.class().trace(), payload.value()) {
            self.holder = object.identity();
            trace(value, self);
        }
    }

    fn search(root: &Object, reach: Reach, visit: &mut dyn FnMut(&Value)) -> bool {
        let mut tracer = Self::new(reach);
        if tracer.enters(root.sharing()) {
            tracer.open(root);
        }
        tracer.run(visit);
        !tracer.met_part_in_use
    }
}

impl fmt::Debug for Tracer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Tracer").finish_non_exhaustive()
    }
}

impl Object {
    /// Shows each function and object that this one leads to, once, for a collector that marks
    /// what is reachable. It fails, after showing the rest, if one of the objects is being changed.
    pub fn for_each_kept(&self, mut visit: impl FnMut(&Value)) -> Result<()> {
        if Tracer::search(self, Reach::All, &mut visit) {
            return Ok(());
        }
        let name = self.class().name();
        Err(Error::new(ErrorKind::State, format_args!("a part of this {name} is being changed")))
    }

    /// Shows each function and object that only this very reference keeps alive, once, for a
    /// collector that counts references to find cycles. If the object has other clones, there are
    /// none. It leaves out what is being changed, and never waits for another thread's object.
    pub fn for_each_owned(&self, mut visit: impl FnMut(&Value)) {
        Tracer::search(self, Reach::Owned, &mut visit);
    }

    fn sharing(&self) -> (usize, usize) {
        (self.identity(), self.clone_count())
    }
}
