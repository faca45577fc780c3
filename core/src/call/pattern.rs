//! The calls that an overload is sure to win, and can read with no coercion.
//!
//! An overload wins if no rival fits any argument better, since an even tie is refused when the
//! registry is built. So a pattern matches only calls that `select` would give to its overload.

use super::ambiguity::are_ambiguous;
use crate::fit::{self, Fit, Shape};
use crate::frame::{Number, Outcome, Slots, Tags, Wrapper};
use crate::meta::{Class, Param};
use crate::{Entry, Kind, Peek, Type};
use alloc::boxed::Box;
use alloc::vec::Vec;
use core::ptr;

pub(super) struct Pattern {
    /// The counts of arguments that it takes by position alone. There are none if `fewest > most`.
    fewest: usize,
    most: usize,
    /// The tags that some argument must have for `takes` to refuse it.
    doubtful: Tags,
    /// How many parameters come before any `Rest`.
    positional: usize,
    /// One for each parameter.
    takes: Box<[Takes]>,
    wrapper: Wrapper,
    entry: Entry,
}

/// What one parameter takes.
#[derive(Default)]
pub(super) struct Takes {
    /// A bit for each kind of which it takes every value.
    kinds: u16,
    /// Whether it takes an integer as a float, where the rules allow that.
    pub(super) widens: bool,
    classes: Box<[&'static Class]>,
}

impl Pattern {
    pub(super) fn new(entries: &[Entry], index: usize) -> Self {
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
        let doubts = |at: usize| takes.get(at.min(positional)).map_or(0, Takes::doubts);
        Self {
            fewest: if needs_binding { usize::MAX } else { signature.min_args() },
            most: signature.max_args().unwrap_or(usize::MAX - 1),
            doubtful: (0..=positional.max(8)).rev().map(doubts).fold(Tags::default(), Tags::after),
            positional,
            takes,
            wrapper: entry.definition().wrapper,
            entry: entry.clone(),
        }
    }

    #[inline]
    pub(super) fn entry(&self) -> &Entry {
        &self.entry
    }

    #[inline]
    pub(super) fn takes(&self) -> &[Takes] {
        &self.takes
    }

    #[inline(always)]
    pub(super) fn takes_count(&self, count: usize) -> bool {
        self.fewest <= count && count <= self.most
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn matches(&self, slots: &Slots<'_>, tags: Tags) -> bool {
        self.takes_count(slots.as_slice().len())
            && (!tags.intersects(self.doubtful) || self.takes_each(slots))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn takes_each(&self, slots: &Slots<'_>) -> bool {
        let mut index = 0;
        for slot in slots.as_slice() {
            match self.takes.get(index) {
                Some(takes) if takes.has(slot.peek(), slots) => {}
                _ => return false,
            }
            index += usize::from(index < self.positional);
        }
        true
    }

    /// Runs the overload. The slots from `named` on are for its keyword-only parameters.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn run(&self, slots: Slots<'_>, named: usize) -> Outcome {
        slots.run(&self.entry, self.wrapper, named)
    }
}

#[inline(always)]
const fn bit(kind: Kind) -> u16 {
    1 << kind as u16
}

impl Takes {
    fn new(entry: &Entry, at: usize, param: &Param, rivals: &[&Entry]) -> Self {
        let (mut takes, mut classes) = (Self::default(), Vec::new());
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
                (_, Some(class)) => classes.push(class),
                (_, None) => takes.kinds |= bit(shape.kind()),
            }
        }
        Self { classes: classes.into(), ..takes }
    }

    fn doubts(&self) -> u8 {
        let lacking = Kind::ALL.iter().filter(|kind| !self.has_kind(**kind));
        lacking.fold(Tags::OTHER, |doubts, kind| doubts | Tags::bit(*kind))
    }

    #[inline(always)]
    pub(super) fn has_kind(&self, kind: Kind) -> bool {
        self.kinds & bit(kind) != 0
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn has(&self, peek: &Peek<'_>, slots: &Slots<'_>) -> bool {
        match peek {
            Peek::Object(object) => {
                let class = object.class();
                self.classes.iter().any(|it| ptr::eq(*it, class)) || self.has_kind(Kind::Object)
            }
            Peek::Handle => false,
            _ => {
                let widens = || self.widens && slots.frame().habits().widens;
                self.has_kind(peek.kind())
                    || (matches!(peek, Peek::Int(_)) && f64::from_peek(peek, widens()).is_some())
            }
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
