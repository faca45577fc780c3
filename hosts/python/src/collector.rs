//! Shows Python's collector the cycles that run through Rust objects.
//!
//! The collector asks each instance several times what it holds, and frees live values if the
//! answers differ. Other threads can change an object at any moment, so no object is asked then.
//! Instead, as a collection starts, each instance gets [`Links`] to what only its object keeps.
//! They lapse as soon as Rust code is handed the object, and are removed when the collection ends.

use crate::class::{INSTANCES, Instance};
use crate::function::Kept;
use crate::state::lock;
use primop::embed::{Cycles, TraceBudget};
use primop::{Function, Object, Value};
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::PyDict;
use pyo3::{PyTraverseError, PyVisit};
use rustc_hash::FxHashMap;
use std::mem;
use std::sync::{LazyLock, Mutex};

/// A partial collection gets links only so often that it costs this many instances on average.
const INSTANCES_PER_COLLECTION: usize = 16;

/// Objects move freely between installs, so all share one.
static CYCLES: LazyLock<Cycles> = LazyLock::new(Cycles::default);

static COLLECTOR: LazyLock<Mutex<Collector>> = LazyLock::new(Mutex::default);

/// Its maps go by the identities of objects.
#[derive(Default)]
struct Collector {
    /// Counts the times that links were made.
    round: u64,
    /// The objects whose links hold, each with the objects that it owns.
    valid: FxHashMap<usize, Vec<usize>>,
    budgets: FxHashMap<usize, TraceBudget>,
    has_links: bool,
    /// How many partial collections are still to go without links.
    pause: usize,
    /// The last collections run no callbacks, so the links must be there beforehand.
    is_exiting: bool,
}

/// What an instance keeps alive by way of its object.
#[pyclass(frozen, module = "primop")]
struct Links {
    identity: usize,
    round: u64,
    functions: Vec<Function>,
    /// The instances of the objects that it owns.
    instances: Vec<Py<PyAny>>,
    /// The instance itself, if it is pinned.
    pinned: Option<Py<PyAny>>,
}

impl Links {
    fn is_valid(&self) -> bool {
        let collector = lock(&COLLECTOR);
        collector.round == self.round && collector.valid.contains_key(&self.identity)
    }

    fn kept(&self) -> impl Iterator<Item = &Kept> {
        self.functions.iter().filter_map(Function::payload)
    }
}

#[pymethods]
impl Links {
    fn __traverse__(&self, visit: PyVisit<'_>) -> Result<(), PyTraverseError> {
        self.instances.iter().chain(&self.pinned).try_for_each(|it| visit.call(it))?;
        if !self.is_valid() {
            return Ok(());
        }
        // These stand for the references that the pin and the kept functions hold.
        visit.call(&self.pinned)?;
        self.kept().try_for_each(|kept| kept.traverse(&visit))
    }
}

impl Drop for Links {
    /// Valid links go only with an instance that is garbage. A bound method cannot be cleared, so a
    /// cycle through one has to be broken here.
    fn drop(&mut self) {
        if self.is_valid() {
            lock(&COLLECTOR).valid.remove(&self.identity);
            self.kept().for_each(Kept::clear);
        }
    }
}

/// Starts to follow collections. The first class whose objects can keep anything asks for it.
pub(crate) fn start(py: Python<'_>) -> PyResult<()> {
    static STARTED: PyOnceLock<()> = PyOnceLock::new();
    let register = || {
        let callbacks = py.import("gc")?.getattr("callbacks")?;
        callbacks.call_method1("append", (wrap_pyfunction!(follow_collection, py)?,))?;
        let hook = wrap_pyfunction!(prepare_exit, py)?;
        py.import("atexit")?.call_method1("register", (hook,)).map(drop)
    };
    STARTED.get_or_try_init(py, register).copied()
}

#[pyfunction]
fn follow_collection(phase: &str, info: &Bound<'_, PyDict>) -> PyResult<()> {
    let py = info.py();
    let is_full = info.as_any().get_item("generation")?.eq(2)?;
    unlink(py);
    if phase == "stop" && is_full {
        CYCLES.collect();
    }
    let is_due = {
        let mut collector = lock(&COLLECTOR);
        collector.pause = collector.pause.saturating_sub(usize::from(phase == "start"));
        collector.is_exiting || phase == "start" && (is_full || collector.pause == 0)
    };
    if is_due { link(py) } else { Ok(()) }
}

#[pyfunction]
fn prepare_exit(py: Python<'_>) -> PyResult<()> {
    lock(&COLLECTOR).is_exiting = true;
    py.import("gc")?.call_method0("collect").map(drop)
}

/// Drops the object of an instance that is gone.
pub(crate) fn release(object: Object) {
    CYCLES.release(&object);
    let may_leave_cycle = object.class().keeps_values() && lock(&COLLECTOR).is_exiting;
    drop(object);
    // No later collection will tell of its end.
    if may_leave_cycle {
        CYCLES.collect();
    }
}

/// Makes the links of an object lapse, and those of all that it leads to.
pub(crate) fn forget(object: &Object) {
    let (mut collector, mut pending) = (lock(&COLLECTOR), vec![object.identity()]);
    while let Some(identity) = pending.pop() {
        pending.extend(collector.valid.remove(&identity).unwrap_or_default());
    }
}

fn unlink(py: Python<'_>) {
    let had_links = {
        let mut collector = lock(&COLLECTOR);
        collector.valid.clear();
        mem::take(&mut collector.has_links)
    };
    for value in if had_links { INSTANCES.listed(py) } else { Vec::new() } {
        Instance::of(&value).inspect(|instance| instance.set_links(None));
    }
}

/// An instance with what only its object keeps.
struct Node<'v, 'py> {
    value: &'v Bound<'py, PyAny>,
    instance: Instance<'v, 'py>,
    functions: Vec<Function>,
    owned: Vec<usize>,
}

fn link(py: Python<'_>) -> PyResult<()> {
    let listed = INSTANCES.listed(py);
    let mut nodes = search(&listed);
    remove_held(&mut nodes);
    let values: FxHashMap<_, _> = nodes.iter().map(|(id, node)| (*id, node.value)).collect();
    let round = {
        let mut collector = lock(&COLLECTOR);
        (collector.pause, collector.has_links) = (listed.len() / INSTANCES_PER_COLLECTION, true);
        collector.round += 1;
        collector.round
    };
    for (identity, Node { value, instance, functions, owned }) in nodes {
        let pinned = instance.is_pinned().then(|| value.clone().unbind());
        if functions.is_empty() && owned.is_empty() && pinned.is_none() {
            continue;
        }
        let instances = owned.iter().filter_map(|it| Some((*values.get(it)?).clone().unbind()));
        let links = Links { identity, round, functions, instances: instances.collect(), pinned };
        instance.set_links(Some(Bound::new(py, links)?.into_any()));
        lock(&COLLECTOR).valid.insert(identity, owned);
    }
    Ok(())
}

fn search<'v, 'py>(listed: &'v [Bound<'py, PyAny>]) -> FxHashMap<usize, Node<'v, 'py>> {
    let node = |value| {
        let instance = Instance::of(value)?;
        let may_keep = instance.object().class().keeps_values() || instance.is_pinned();
        let node = Node { value, instance, functions: Vec::new(), owned: Vec::new() };
        may_keep.then(|| (node.instance.object().identity(), node))
    };
    let mut nodes: FxHashMap<_, _> = listed.iter().filter_map(node).collect();
    let mut earlier = mem::take(&mut lock(&COLLECTOR).budgets);
    let mut budgets: FxHashMap<_, _> =
        nodes.keys().map(|id| (*id, earlier.remove(id).unwrap_or_default())).collect();
    for (identity, budget) in &mut budgets {
        let (mut functions, mut owned) = (Vec::new(), Vec::new());
        let has_node = |other: &Object| nodes.contains_key(&other.identity());
        budget.for_each_owned(nodes[identity].instance.object(), has_node, |found| match found {
            Value::Function(function) => functions.push(function.clone()),
            Value::Object(object) => owned.push(object.identity()),
            _ => {}
        });
        nodes.entry(*identity).and_modify(|it| (it.functions, it.owned) = (functions, owned));
    }
    lock(&COLLECTOR).budgets = budgets;
    nodes
}

/// Leaves out the objects that something unknown holds, and all that they own.
fn remove_held(nodes: &mut FxHashMap<usize, Node<'_, '_>>) {
    let owned: rustc_hash::FxHashSet<_> =
        nodes.values().flat_map(|it| &it.owned).copied().collect();
    let held =
        nodes.iter().filter(|(id, it)| it.instance.object().is_shared() && !owned.contains(id));
    let mut pending: Vec<_> = held.map(|(identity, _)| *identity).collect();
    while let Some(identity) = pending.pop() {
        pending.extend(nodes.remove(&identity).into_iter().flat_map(|node| node.owned));
    }
}
