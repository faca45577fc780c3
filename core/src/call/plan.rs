//! The direct path: for each overload of scalars and strings, a recipe that reads a host's values
//! straight into slots. A plan matches only calls that `select` would give to its overload.

use super::ambiguity::are_ambiguous;
use super::fit::{self, Fit, Shape};
use super::slots::{Lane, Lanes, SLOTS, Widen};
use crate::{Entry, IntToFloat, Kind};
use std::sync::Arc;

#[derive(Clone)]
pub(super) struct Plan {
    pub(super) lanes: Lanes,
    /// The overload's index among its builtin's entries.
    pub(super) entry: usize,
    pub(super) next: Option<Arc<Plan>>,
}

impl Plan {
    /// Chains the plans of some overloads, those that convert nothing first.
    pub(super) fn chain(entries: &[Entry]) -> Self {
        let mut plans: Vec<_> = (0..entries.len()).filter_map(|i| Self::new(entries, i)).collect();
        // Members of different owners may tie under their bare name, which only `select` reports.
        let ties = |entry: &Entry| {
            entries
                .iter()
                .any(|other| other.owner() != entry.owner() && are_ambiguous(entry, other))
        };
        if plans.iter().any(|plan| ties(&entries[plan.entry])) {
            plans.clear();
        }
        plans.sort_by_key(|plan| plan.lanes.widens());
        let link = |next, plan| Self { next: Some(Arc::new(next)), ..plan };
        let never = Self { lanes: Lanes::NEVER, entry: 0, next: None };
        plans.into_iter().rev().reduce(link).unwrap_or(never)
    }

    fn new(entries: &[Entry], index: usize) -> Option<Self> {
        let entry = &entries[index];
        let lanes = Lanes::of(entry.signature(), entry.definition())?;
        let mut others = entries.iter().enumerate().filter(|(i, _)| *i != index).map(|(_, e)| e);
        let widen = match entry.rules().int_to_float() {
            _ if !has_floats(entry) || others.any(|other| competes(other, entry)) => Widen::Never,
            IntToFloat::Never => Widen::OnFloatHosts,
            IntToFloat::Exact => Widen::Exact,
            IntToFloat::Nearest => Widen::Nearest,
        };
        Some(Self { lanes: lanes.with_widen(widen), entry: index, next: None })
    }
}

fn has_floats(entry: &Entry) -> bool {
    entry.signature().positional().iter().any(|param| param.lane() == Lane::Float)
}

/// Whether `other` might beat or tie `entry` on a call with integers in place of its floats.
fn competes(other: &Entry, entry: &Entry) -> bool {
    let (theirs, ours) = (other.signature(), entry.signature());
    let fewest = theirs.min_args().max(ours.min_args());
    let could_take = |index| {
        let (Some(theirs), Some(ours)) = (theirs.param_at(index), ours.param_at(index)) else {
            return false;
        };
        let widened = (ours.lane() == Lane::Float).then_some(Kind::Int);
        ours.ty().kind().into_iter().chain(widened).any(|kind| {
            let passes_as = |other| (kind, other) == (Kind::Str, Kind::Bytes);
            let fit = fit::fit(Shape::of_kind(kind), &theirs.ty(), entry.rules(), true, &passes_as);
            fit.is_some_and(|fit| fit <= Fit::Widened)
        })
    };
    // An earlier plan has already taken every call that such an overload fits.
    let is_settled = !has_floats(other)
        && theirs.max_args().is_some_and(|most| most <= SLOTS)
        && theirs.params().iter().all(|param| param.lane() != Lane::None && !param.is_named());
    !is_settled && (0..fewest).all(could_take)
}
