//! The two things that this crate needs to know and QuickJS does not promise.
//!
//! Both are checked in a runtime of their own, once, since a process has one copy of QuickJS. If a
//! check fails, the crate does without.
//!
//! | what | without it |
//! | --- | --- |
//! | which pass of a collection is running | a cycle through a Rust object lasts as long as its context |
//! | how many references an object has | every copy of a property counts as stored |

use super::class::{Class, Contents};
use super::collector::Marker;
use super::property::Access;
use super::value::{Attempt, Js, Realm};
use rquickjs::{Context, Ctx, Runtime, qjs};
use std::cell::RefCell;
use std::ffi::CStr;
use std::rc::Rc;
use std::sync::OnceLock;

/// The releases that are known to keep an object's count in the four bytes before it.
const COUNT_PRECEDES_OBJECT: &[u8] = b"0.18.";

/// A collection marks all objects, then those that survive, and then the rest.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Pass {
    All,
    Survivors,
    Garbage,
}

#[derive(Default)]
pub(super) struct Internals {
    /// Each pass marks with a function of its own. These are their addresses, in order.
    passes: Option<[usize; 3]>,
    has_counts: bool,
}

impl Internals {
    pub(super) fn get() -> &'static Self {
        static CHECKED: OnceLock<Internals> = OnceLock::new();
        CHECKED.get_or_init(|| {
            let context = Runtime::new().and_then(|runtime| Context::custom::<()>(&runtime));
            context.map(|context| context.with(|ctx| Self::check(&ctx))).unwrap_or_default()
        })
    }

    fn check(ctx: &Ctx<'_>) -> Self {
        let [first, second] = [(); 2].map(|()| observe_passes(ctx).ok().flatten());
        Self { passes: first.filter(|_| first == second), has_counts: check_counts(Realm::of(ctx)) }
    }

    pub(super) fn pass(&self, marker: Marker) -> Option<Pass> {
        let index = self.passes?.iter().position(|&it| it == address(marker))?;
        Some([Pass::All, Pass::Survivors, Pass::Garbage][index])
    }
}

fn address(marker: Marker) -> usize {
    marker.function.map_or(0, |function| function as usize)
}

/// Notes each time that its object is marked.
struct Recorder {
    is_garbage: bool,
    log: Rc<RefCell<Vec<(usize, bool)>>>,
}

impl Contents for Recorder {
    const NAME: &'static CStr = c"primop";
    const MARK: Option<fn(&Self, Marker)> =
        Some(|it, marker| it.log.borrow_mut().push((address(marker), it.is_garbage)));
}

/// Collects two objects that survive and two that do not, and expects each to be marked twice.
fn observe_passes(ctx: &Ctx<'_>) -> Attempt<Option<[usize; 3]>> {
    let (realm, log, mut survivors) = (Realm::of(ctx), Rc::new(RefCell::new(vec![])), Vec::new());
    let class = Class::find_or_add(realm)?;
    for is_garbage in [true, false, true, false] {
        let recorder = Recorder { is_garbage, log: log.clone() };
        let object = class.instantiate(&realm.null(), |_| recorder)?;
        object.define_named("itself", object.clone(), Access::Entry)?;
        survivors.extend((!is_garbage).then_some(object));
    }
    log.borrow_mut().clear();
    ctx.run_gc();
    let (log, is_freed) = (log.take(), Rc::strong_count(&log) == 1 + survivors.len());
    for survivor in survivors {
        survivor.delete(realm.atom("itself")?.key())?;
    }
    let [(all, _), _, _, _, (alive, _), _, (garbage, _), _] = log[..] else { return Ok(None) };
    let is_expected = is_freed
        && log[..4].iter().all(|mark| mark.0 == all)
        && log[..4].iter().filter(|mark| mark.1).count() == 2
        && log[4..] == [(alive, false), (alive, false), (garbage, true), (garbage, true)]
        && all != alive
        && all != garbage
        && alive != garbage;
    Ok(is_expected.then_some([all, alive, garbage]))
}

/// Only for a release whose layout is known.
fn read_count(object: &Js<'_>) -> Option<i32> {
    // SAFETY: these releases put a header before each object, in the same allocation, and the
    // header ends with the count.
    let read = || unsafe { qjs::JS_VALUE_GET_PTR(object.raw()).cast::<i32>().sub(1).read() };
    object.is_object().then(read)
}

fn check_counts(realm: Realm<'_>) -> bool {
    // SAFETY: the version is a static C string.
    let version = unsafe { CStr::from_ptr(qjs::JS_GetVersion()) };
    let counts_right = |object: Js<'_>| {
        let (alone, more) = (read_count(&object), vec![object.clone(); 300]);
        let shared = read_count(&object);
        drop(more);
        [alone, shared, read_count(&object)] == [1, 301, 1].map(Some)
    };
    version.to_bytes().starts_with(COUNT_PRECEDES_OBJECT) && realm.object().is_ok_and(counts_right)
}

impl Js<'_> {
    /// How many references there are to an object, if that can be known.
    pub(crate) fn reference_count(&self) -> Option<i32> {
        Internals::get().has_counts.then(|| read_count(self)).flatten()
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_checks_pass_on_this_release_of_quickjs() {
        let internals = super::Internals::get();
        assert!(internals.passes.is_some() && internals.has_counts);
    }
}
