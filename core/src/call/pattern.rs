//! The calls that an overload is sure to win, and can read with no coercion.
//!
//! An overload wins if no rival fits any argument better, since an even tie is refused when the
//! registry is built. So a pattern matches only calls that `select` would give to its overload.

use super::ambiguity::are_ambiguous;
use super::rarely;
use crate::fit::{self, Fit, Shape};
use crate::frame::{CoercionFlags, Number, Outcome, SlotBuffer, Slots};
use crate::frame::{Tagged, Target, Wrapper};
use crate::host::own_type;
use crate::meta::{Class, NativeType, Param};
use crate::{Entry, Host, Kind, Peek, Type};
use alloc::boxed::Box;
use alloc::vec::Vec;
use core::any::{Any, TypeId};
use core::{array, ptr};

/// The most arguments of a short call, and of any call that is matched.
pub(super) const SHORT: usize = 4;
pub(super) const LONG: usize = 16;

pub(crate) struct Pattern {
    /// What the first positions take, at hand.
    short: [Takes; SHORT],
    /// A bit for each kind of which the first position takes some value.
    first_kinds: u16,
    /// One for each positional parameter. That of a `Rest` is repeated up to [`SHORT`].
    by_position: Box<[Takes]>,
    /// One for each keyword-only parameter.
    named: Box<[Takes]>,
    /// The index of the first of those in the signature.
    first_named: usize,
    /// The counts of arguments that it takes by position alone. There are none if `fewest > most`.
    fewest: usize,
    most: usize,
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
    /// Whether it takes an opaque value whose type the host cannot tell, for its conversion to judge.
    unknown: bool,
    class: Option<&'static Class>,
    native: Option<&'static NativeType>,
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
        let takes = |at: usize| Takes::new(entry, at, &signature.params()[at], &rivals);
        let first_named = signature.positional().len() + usize::from(signature.rest().is_some());
        let mut by_position: Vec<_> = (0..first_named).map(takes).collect();
        if let Some(&rest) = signature.rest().and(by_position.last()) {
            by_position.resize(first_named.max(SHORT), rest);
        }
        Self {
            short: array::from_fn(|at| by_position.get(at).copied().unwrap_or_default()),
            first_kinds: by_position.first().map_or(0, Takes::possible_kinds),
            by_position: by_position.into(),
            named: (first_named..signature.params().len()).map(takes).collect(),
            first_named,
            fewest: if needs_binding { usize::MAX } else { signature.min_args() },
            most: signature.max_args().unwrap_or(usize::MAX - 1),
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

    pub(super) fn by_position(&self) -> &[Takes] {
        &self.by_position
    }

    #[inline]
    pub(super) fn takes_count(&self, count: usize) -> bool {
        self.fewest <= count && count <= self.most
    }

    /// Tags arguments that are given by position, if it takes them all. It must take their count.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn tag<'b, 'v, V: Host>(
        &self,
        buffer: &'b mut SlotBuffer<'v, V, SHORT>,
        args: &'v [V],
    ) -> Option<&'b [Tagged<'v, V>]> {
        let coercions = || CoercionFlags::of_host::<V>().and(self.target.coercions());
        buffer.tag(
            args,
            &self.short,
            #[inline(always)]
            |takes, peek, value| takes.has(peek, || own_type(value), coercions),
        )
    }

    /// Whether the parameter at this index of the signature takes the argument at `index` as it is.
    #[inline]
    pub(super) fn takes(&self, param: usize, slots: Slots<'_>, index: usize) -> bool {
        let takes = match param.checked_sub(self.first_named) {
            Some(nth) => &self.named[nth],
            None => &self.by_position[param],
        };
        let own_type = || slots.get(index)?.as_own().map(<dyn Any>::type_id);
        slots.get(index).is_some_and(|it| takes.has(it.peek(), own_type, || it.frame().coercions()))
    }

    /// A quick test that rules most overloads out.
    #[inline]
    pub(super) fn may_start_with(&self, kind: Kind) -> bool {
        self.first_kinds & bit(kind) != 0
    }

    /// Whether it takes these arguments by position, given what each peeks as.
    #[inline]
    pub(super) fn matches_values<'v, V: Host>(
        &self,
        args: &'v [V],
        peek: impl Fn(usize) -> Peek<'v>,
    ) -> bool {
        let coercions = || CoercionFlags::of_host::<V>().and(self.target.coercions());
        let takes = |(at, value): (usize, &V)| {
            let takes = &self.by_position[at.min(self.first_named - 1)];
            takes.has(&peek(at), || own_type(value), coercions)
        };
        self.takes_count(args.len()) && args.iter().enumerate().all(takes)
    }

    /// Whether it takes all of some slots by position.
    pub(super) fn matches(&self, slots: Slots<'_>) -> bool {
        let takes = |at: usize| self.takes(at.min(self.first_named - 1), slots, at);
        self.takes_count(slots.len()) && (0..slots.len()).all(takes)
    }

    /// Runs the overload. The slots from `named` on are for its keyword-only parameters.
    #[inline]
    pub(super) fn run(&self, slots: Slots<'_>, named: usize) -> Outcome {
        slots.run(self.wrapper, named)
    }
}

#[inline]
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
            let native = param.ty().native().filter(|_| shape.kind() == Kind::Opaque);
            // If the conversion refuses such a value, any rival may still take it.
            let is_in_doubt = native.is_some() && shape.own().is_none();
            let beats = |theirs: &Param| {
                best_fit(shape, theirs, entry).is_some_and(|it| {
                    is_in_doubt || it < own || (it, own) == (Fit::Widened, Fit::Widened)
                })
            };
            let is_beaten_by = |rival: &&Entry| {
                let last = if param.is_rest() { rival.signature().params().len() } else { at };
                (at..=last.max(at)).filter_map(|at| rival.signature().param_at(at)).any(beats)
            };
            match (own, shape.class()) {
                _ if rivals.iter().any(is_beaten_by) => {}
                (Fit::Coerced, _) => {}
                (Fit::Widened, _) => takes.widens = true,
                _ if is_in_doubt => takes.unknown = true,
                _ if native.is_some() => {
                    takes.native =
                        takes.native.or(native.filter(|it| shape.own() == Some(it.rust_type())));
                }
                (_, Some(class)) => takes.class = takes.class.or(Some(class)),
                (_, None) => takes.kinds |= bit(shape.kind()),
            }
        }
        takes
    }

    fn possible_kinds(&self) -> u16 {
        let some = |takes_some: bool, kind| if takes_some { bit(kind) } else { 0 };
        self.kinds
            | some(self.widens, Kind::Int)
            | some(self.class.is_some(), Kind::Object)
            | some(self.unknown || self.native.is_some(), Kind::Opaque)
    }

    #[inline]
    pub(super) fn has_kind(&self, kind: Kind) -> bool {
        self.kinds & bit(kind) != 0
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn has(
        &self,
        peek: &Peek<'_>,
        own_type: impl FnOnce() -> Option<TypeId>,
        coercions: impl FnOnce() -> CoercionFlags,
    ) -> bool {
        match peek {
            Peek::Object(object) => {
                self.class.is_some_and(|class| ptr::eq(class, object.class()))
                    || rarely(self.has_kind(Kind::Object))
            }
            Peek::Int(_) => {
                self.has_kind(Kind::Int)
                    || (rarely(self.widens) && f64::from_peek(peek, coercions().widens()).is_some())
            }
            Peek::Opaque(_) if !self.has_kind(Kind::Opaque) => match own_type() {
                Some(own) => self.native.is_some_and(|native| native.rust_type() == own),
                None => self.unknown,
            },
            Peek::Handle => false,
            _ => self.has_kind(peek.kind()),
        }
    }
}

/// The shapes that a type takes, with an integer wherever there is a float, and an opaque value of
/// no known type wherever there is a native one.
fn shapes(ty: &Type) -> Vec<Shape> {
    let mut shapes = Vec::new();
    Shape::of_type(ty, &mut shapes);
    if shapes.contains(&Shape::of_kind(Kind::Float)) {
        shapes.push(Shape::of_kind(Kind::Int));
    }
    if shapes.iter().any(|shape| shape.own().is_some()) {
        shapes.push(Shape::of_kind(Kind::Opaque));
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
