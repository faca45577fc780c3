//! The calls that an overload is sure to win, and can read with no coercion.
//!
//! An overload wins if no rival fits any argument better, since an even tie is refused when the
//! registry is built. So a pattern matches only calls that `select` would give to its overload.

use super::ambiguity::are_ambiguous;
use crate::fit::{self, Fit, Shape};
use crate::frame::{Habits, Number, Outcome, Room, Slot, Slots, Tagged, Target, Wrapper};
use crate::hint::unlikely;
use crate::host::is_same;
use crate::meta::{Class, Param};
use crate::{Entry, Host, Kind, Peek, Type};
use alloc::boxed::Box;
use alloc::vec::Vec;
use core::{array, ptr};

pub(crate) struct Pattern {
    /// What the first positions take, at hand.
    first: [Takes; 4],
    /// One for each parameter.
    takes: Box<[Takes]>,
    /// How many parameters come before any `Rest`.
    positional: usize,
    /// The counts of arguments that it takes by position alone. There are none if `fewest > most`.
    fewest: usize,
    most: usize,
    /// A bit for each parameter that must be given, if all can be given by keyword.
    required: Option<u32>,
    target: Target,
    wrapper: Wrapper,
    entry: Entry,
}

/// What one parameter takes.
#[derive(Clone, Copy, Default)]
pub(super) struct Takes {
    /// A bit for each kind of which it takes every value.
    kinds: u16,
    /// Whether it takes an integer as a float, where the rules allow that.
    pub(super) widens: bool,
    class: Option<&'static Class>,
}

impl Pattern {
    pub(super) fn new(all: &Target, entries: &[Entry], index: usize) -> Self {
        let (entry, signature) = (&entries[index], entries[index].signature());
        let others = entries.iter().enumerate().filter(|(other, _)| *other != index);
        let rivals: Vec<_> = others.map(|it| it.1).filter(|it| may_compete(entry, it)).collect();
        // Members of different owners may tie under their bare name, which only `select` settles.
        let ties = |rival: &&Entry| rival.owner() != entry.owner() && are_ambiguous(entry, rival);
        let needs_binding =
            signature.required_keywords().next().is_some() || rivals.iter().any(ties);
        let takes = |(at, param)| Takes::new(entry, at, param, &rivals);
        let takes: Box<[_]> = signature.params().iter().enumerate().map(takes).collect();
        let positional = signature.positional().len();
        Self {
            first: array::from_fn(|at| takes.get(at.min(positional)).copied().unwrap_or_default()),
            takes,
            positional,
            fewest: if needs_binding { usize::MAX } else { signature.min_args() },
            most: signature.max_args().unwrap_or(usize::MAX - 1),
            required: (signature.max_args().is_some() && signature.params().len() <= 32).then(
                || {
                    let bit = |(at, param): (usize, &Param)| u32::from(param.is_required()) << at;
                    signature.params().iter().enumerate().map(bit).sum()
                },
            ),
            target: all.with_entry(entry),
            wrapper: entry.definition().wrapper,
            entry: entry.clone(),
        }
    }

    #[inline]
    pub(crate) fn entry(&self) -> &Entry {
        &self.entry
    }

    #[inline]
    pub(crate) fn target(&self) -> &Target {
        &self.target
    }

    #[inline]
    pub(super) fn takes(&self) -> &[Takes] {
        &self.takes
    }

    #[inline(always)]
    pub(super) fn takes_count(&self, count: usize) -> bool {
        self.fewest <= count && count <= self.most
    }

    /// Tags arguments that are given by position, if it takes them all.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn tag<'r, 'v, V: Host>(
        &self,
        room: &'r mut Room<'v>,
        args: &'v [V],
    ) -> Option<Tagged<'r, 'v, V>> {
        let (takes, last) = (&*self.takes, self.positional);
        self.takes_count(args.len()).then_some(())?;
        let (mut fixed, rest) =
            (takes.get(..last)?.iter(), takes.get(last).unwrap_or(&self.first[0]));
        room.tag(
            args,
            || fixed.next().unwrap_or(rest),
            #[inline(always)]
            |takes, peek| self.has::<V>(takes, peek),
        )
    }

    /// Like `tag`, for a count that it is known to take.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn tag_few<'r, 'v, V: Host, const N: usize>(
        &self,
        room: &'r mut Room<'v>,
        args: &'v [V; N],
    ) -> Option<Tagged<'r, 'v, V>> {
        room.tag_few(
            args,
            #[inline(always)]
            |at, peek| self.has::<V>(&self.first[at], peek),
        )
    }

    /// Like `tag`, with keywords, for an overload with no rival. Also gives where the keyword-only
    /// slots start. With no `Rest`, each parameter's index is that of its slot.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn tag_named<'r, 'v, V: Host>(
        &self,
        room: &'r mut Room<'v>,
        given: (&'v [V], &'v [(&str, V)]),
    ) -> Option<(Tagged<'r, 'v, V>, usize)> {
        let required = self.required.filter(|_| given.0.len() <= self.positional)?;
        let (takes, params) = (&*self.takes, self.entry.signature().params());
        let place = |name: &str| params.iter().position(|param| is_same(param.name(), name));
        let (tagged, found) = room.tag_named(
            given,
            (takes.len(), place),
            #[inline(always)]
            |at, peek| self.has::<V>(&takes[at], peek),
        )?;
        (required & !found == 0).then_some((tagged, self.positional))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn has<V: Host>(&self, takes: &Takes, peek: &Peek<'_>) -> bool {
        takes.has(peek, || Habits::of_host::<V>().and(self.target.habits()))
    }

    /// Whether it takes all of some slots by position.
    pub(super) fn matches(&self, slots: &Slots<'_>) -> bool {
        let takes = |(at, slot): (usize, &Slot<'_>)| {
            self.takes[at.min(self.positional)].has(slot.peek(), || slots.frame().habits())
        };
        self.takes_count(slots.as_slice().len()) && slots.as_slice().iter().enumerate().all(takes)
    }

    /// Runs the overload. The slots from `named` on are for its keyword-only parameters.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn run(&self, slots: Slots<'_>, named: usize) -> Outcome {
        slots.run(self.wrapper, named)
    }
}

#[inline(always)]
const fn bit(kind: Kind) -> u16 {
    1 << kind as u16
}

impl Takes {
    fn new(entry: &Entry, at: usize, param: &Param, rivals: &[&Entry]) -> Self {
        let mut takes = Self::default();
        for shape in shapes(&param.ty()) {
            let Some(own) = fit::fit(shape, &param.ty(), entry.rules(), true, &|_| false) else {
                continue;
            };
            let beats = |theirs: &Param| {
                best_fit(shape, theirs, entry)
                    .is_some_and(|it| it < own || it.max(own) == Fit::Widened)
            };
            let is_beaten_by = |rival: &&Entry| {
                let last = if param.is_rest() { rival.signature().params().len() } else { at };
                (at..=last.max(at)).filter_map(|at| rival.signature().param_at(at)).any(beats)
            };
            match (own, shape.class()) {
                _ if rivals.iter().any(is_beaten_by) => {}
                (Fit::Coerced, _) => {}
                (Fit::Widened, _) => takes.widens = true,
                (_, Some(class)) => takes.class = takes.class.or(Some(class)),
                (_, None) => takes.kinds |= bit(shape.kind()),
            }
        }
        takes
    }

    #[inline(always)]
    pub(super) fn has_kind(&self, kind: Kind) -> bool {
        self.kinds & bit(kind) != 0
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn has(&self, peek: &Peek<'_>, habits: impl FnOnce() -> Habits) -> bool {
        let is_plain = match peek {
            Peek::Object(object) => self.class.is_some_and(|class| ptr::eq(class, object.class())),
            Peek::Handle => return false,
            _ => self.has_kind(peek.kind()),
        };
        if is_plain {
            return true;
        }
        unlikely();
        match peek {
            Peek::Object(_) => self.has_kind(Kind::Object),
            Peek::Int(_) => self.widens && f64::from_peek(peek, habits().widens()).is_some(),
            _ => false,
        }
    }
}

/// The shapes that a type takes, with an integer wherever there is a float.
fn shapes(ty: &Type) -> Vec<Shape> {
    let mut shapes = Vec::new();
    Shape::of_type(ty, &mut shapes);
    if shapes.contains(&Shape::of_kind(Kind::Float)) {
        shapes.push(Shape::of_kind(Kind::Int));
    }
    shapes
}

/// The best that a value of this shape can fit a parameter, on any host.
fn best_fit(shape: Shape, param: &Param, entry: &Entry) -> Option<Fit> {
    let names_a_class = || shapes(&param.ty()).iter().any(|shape| shape.class().is_some());
    if shape.is_unknown_object() && names_a_class() {
        return Some(Fit::Exact);
    }
    fit::fit(shape, &param.ty(), entry.rules(), true, &|_| true)
}

/// Whether `rival` might take, with no coercion, some call that `entry` does.
fn may_compete(entry: &Entry, rival: &Entry) -> bool {
    let (ours, theirs) = (entry.signature(), rival.signature());
    (0..ours.min_args().max(theirs.min_args())).all(|at| {
        ours.param_at(at).zip(theirs.param_at(at)).is_some_and(|(ours, theirs)| {
            let fits = |shape| best_fit(shape, theirs, entry).is_some_and(|it| it < Fit::Coerced);
            shapes(&ours.ty()).into_iter().any(fits)
        })
    })
}
