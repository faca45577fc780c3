//! Which calls can reach a wrapper in raw slots alone, and how numbers are read for them.
#![allow(missing_docs)]

use crate::__private::Wrapper;
use crate::host::whole_number;
use crate::meta::Param;
use crate::{Entry, Host};

/// How many leading parameters can travel in slots.
pub(super) const SLOTS: usize = 8;

/// Which field of a slot carries a parameter.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Lane {
    Int,
    Float,
    Str,
    Bool,
    /// A borrowed object, whose loan needs a frame.
    Object,
    /// The wrapper asks the frame.
    None,
}

/// A wrapper, with the lanes of one count of arguments that leaves no required parameter out.
#[derive(Clone, Copy)]
pub(super) struct Lanes {
    wrapper: Wrapper,
    widening: Widening,
    count: usize,
    lanes: [Lane; SLOTS],
}

impl Lanes {
    /// The lanes of an overload for each count.
    pub(super) fn all(entry: &Entry, widening: Widening) -> impl Iterator<Item = Self> {
        let (signature, wrapper) = (entry.signature(), entry.definition().wrapper);
        let lane = |index| signature.positional().get(index).map_or(Lane::None, Param::lane);
        let lanes: [_; SLOTS] = std::array::from_fn(lane);
        let most = lanes.iter().take_while(|lane| **lane != Lane::None).count();
        (0..=most)
            .filter(|count| signature.params()[*count..].iter().all(|param| !param.is_required()))
            .map(move |count| Self { wrapper, widening, count, lanes })
    }

    #[inline]
    pub(super) fn as_slice(&self) -> &[Lane] {
        &self.lanes[..self.count]
    }

    #[inline]
    pub(super) fn wrapper(&self) -> &Wrapper {
        &self.wrapper
    }

    #[inline]
    pub(super) fn widening(&self) -> Widening {
        self.widening
    }

    /// Whether any call with this count, and an integer or something else first, can match.
    pub(super) fn may_match(&self, count: usize, starts_with_int: bool) -> bool {
        match self.as_slice() {
            lanes if lanes.len() != count => false,
            [] => true,
            [Lane::Int, ..] => starts_with_int,
            [Lane::Float, ..] => !starts_with_int || self.widening != Widening::NEVER,
            _ => !starts_with_int,
        }
    }
}

/// Whether integers pass as floats.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Widening {
    pub(super) on_most_hosts: bool,
    pub(super) on_float_hosts: bool,
}

impl Widening {
    pub(super) const NEVER: Self = Self { on_most_hosts: false, on_float_hosts: false };

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn int<V: Host>(&self, arg: &V) -> Option<i64> {
        int(arg)
    }

    /// Integers past 2^53 are left to the general path, where the dialect may round or refuse them.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn float<V: Host>(&self, arg: &V) -> Option<f64> {
        let widens = || if V::FLOATS_ONLY { self.on_float_hosts } else { self.on_most_hosts };
        if let Some(float) = arg.as_float() {
            let is_an_int = V::FLOATS_ONLY && !widens() && whole_number(float).is_some();
            return (!is_an_int).then_some(float);
        }
        std::hint::cold_path();
        let int = arg.as_int()?;
        (widens() && (-1 << 53..1 << 53).contains(&int)).then_some(int as f64)
    }
}

#[cfg_attr(not(debug_assertions), inline(always))]
pub(super) fn int<V: Host>(arg: &V) -> Option<i64> {
    match arg.as_int() {
        None if V::FLOATS_ONLY => whole_number(arg.as_float()?),
        int => int,
    }
}
