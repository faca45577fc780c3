//! Plans: the calls of scalars, strings and objects that are known in advance to belong to one
//! overload. A plan matches only calls that `select` would give to its overload.

use super::ambiguity::are_ambiguous;
use super::fit::{self, Fit, Shape};
use super::lanes::{Lane, Lanes, SLOTS, Widening};
use crate::{Entry, Host, IntToFloat, Kind};

#[derive(Clone, Copy)]
pub(super) struct Plan {
    pub(super) lanes: Lanes,
    /// The overload's index among its builtin's entries.
    pub(super) entry: usize,
}

impl Plan {
    /// The plans of some overloads, in the order to try them.
    pub(super) fn all(entries: &[Entry]) -> Box<[Self]> {
        let mut plans = Vec::new();
        for (index, entry) in entries.iter().enumerate() {
            let plan = |lanes| Self { lanes, entry: index };
            plans.extend(Lanes::all(entry, widening(entries, index)).map(plan));
        }
        // Members of different owners may tie under their bare name, which only `select` reports.
        let ties = |entry: &Entry| {
            entries
                .iter()
                .any(|other| other.owner() != entry.owner() && are_ambiguous(entry, other))
        };
        if plans.iter().any(|plan| ties(&entries[plan.entry])) {
            plans.clear();
        }
        let (exact, widening): (Vec<Self>, _) =
            plans.iter().partition(|plan| plan.lanes.widening() == Widening::NEVER);
        [exact, widening].concat().into()
    }

    /// Whether each object among the arguments is of its parameter's class, which lanes do not
    /// tell.
    #[inline]
    pub(super) fn has_classes_of<V: Host>(&self, entry: &Entry, args: &[V]) -> bool {
        let mut each = self.lanes.as_slice().iter().zip(entry.signature().params()).zip(args);
        each.all(|((lane, param), arg)| {
            *lane != Lane::Object || Shape::of_value(arg.peek()).is(&param.ty())
        })
    }
}

fn has_floats(entry: &Entry) -> bool {
    entry.signature().positional().iter().any(|param| param.lane() == Lane::Float)
}

/// Whether an overload's plans may take integers for floats.
fn widening(entries: &[Entry], index: usize) -> Widening {
    let entry = &entries[index];
    let mut others = entries.iter().enumerate().filter(|(other, _)| *other != index);
    let is_safe = has_floats(entry) && !others.any(|(_, other)| competes(other, entry));
    let is_allowed = entry.rules().int_to_float() != IntToFloat::Never;
    Widening { on_most_hosts: is_safe && is_allowed, on_float_hosts: is_safe }
}

/// Whether `other` might beat or tie `entry` on a call with integers in place of its floats.
fn competes(other: &Entry, entry: &Entry) -> bool {
    let (theirs, ours) = (other.signature(), entry.signature());
    let fewest = theirs.min_args().max(ours.min_args());
    let could_take = |index| {
        let (Some(theirs), Some(ours)) = (theirs.param_at(index), ours.param_at(index)) else {
            return false;
        };
        let mut shapes = Vec::new();
        Shape::of_type(&ours.ty(), &mut shapes);
        shapes.extend((ours.lane() == Lane::Float).then_some(Shape::of_kind(Kind::Int)));
        shapes.into_iter().any(|shape| {
            let passes_as = |other| (shape.kind(), other) == (Kind::Str, Kind::Bytes);
            let fit = fit::fit(shape, &theirs.ty(), entry.rules(), true, &passes_as);
            fit.is_some_and(|fit| fit <= Fit::Widened)
        })
    };
    // An earlier plan has already taken every call that such an overload fits.
    let is_settled = !has_floats(other)
        && theirs.max_args().is_some_and(|most| most <= SLOTS)
        && theirs.params().iter().all(|param| param.lane() != Lane::None && !param.is_named());
    !is_settled && (0..fewest).all(could_take)
}
