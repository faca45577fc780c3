use crate::fit::{Fit, Shape};
use crate::meta::Signature;
use crate::{Dialect, Entry, Type};
use alloc::vec;
use alloc::vec::Vec;

/// Whether some call fits both overloads equally well without any conversion.
pub(crate) fn are_ambiguous(a: &Entry, b: &Entry) -> bool {
    let (rules, a, b) = (a.rules(), a.signature(), b.signature());
    let lacks = |one: &Signature, other: &Signature| {
        other.required_keywords().any(|param| one.keyword(param.name()).is_none())
    };
    if lacks(a, b) || lacks(b, a) {
        return false;
    }
    let fewest = a.min_args().max(b.min_args());
    let last_distinct = a.positional().len().max(b.positional().len()) + 1;
    // What the arguments so far can add up to in `a`'s favour, for each kind of inexact fit.
    let mut leads = vec![[0; 2]];
    let keywords = a.required_keywords().chain(b.required_keywords());
    for name in keywords.map(|param| param.name()) {
        if let (Some((_, x)), Some((_, y))) = (a.keyword(name), b.keyword(name)) {
            leads = advance(&leads, &x.ty(), &y.ty(), rules);
        }
    }
    for count in 0..=last_distinct {
        if count >= fewest && leads.contains(&[0; 2]) {
            return true;
        }
        let (Some(x), Some(y)) = (a.param_at(count), b.param_at(count)) else { break };
        leads = advance(&leads, &x.ty(), &y.ty(), rules);
        if leads.is_empty() {
            break;
        }
    }
    false
}

fn advance(leads: &[[i32; 2]], a: &Type, b: &Type, rules: &Dialect) -> Vec<[i32; 2]> {
    let mut shapes = Vec::new();
    Shape::of_type(a, &mut shapes);
    Shape::of_type(b, &mut shapes);
    let weigh = |shape: Shape, ty| match shape.fit(ty, rules)? {
        Fit::Exact => Some([0, 0]),
        Fit::Member => Some([1, 0]),
        Fit::Any => Some([0, 1]),
        Fit::Widened | Fit::Coerced => None,
    };
    let steps = shapes.into_iter().filter_map(|shape| Some((weigh(shape, a)?, weigh(shape, b)?)));
    let mut next = Vec::new();
    for (a, b) in steps {
        for lead in leads.iter().map(|lead| [0, 1].map(|i| lead[i] + a[i] - b[i])) {
            if !next.contains(&lead) {
                next.push(lead);
            }
        }
    }
    next
}
