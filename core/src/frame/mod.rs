//! One call's way to its host.
//!
//! inventory gathers only code that is not generic, yet each VM has its own value type `V`. So a
//! call has two sides. The [`HostSide`] is generic: it tags each argument into a slot, and runs
//! every loop over the host's values. The builtin's side holds a [`Frame`], which reaches the other
//! through the [`Bridge`](bridge::Bridge) trait. A value comes in as a [`Node`] and goes out as a
//! [`Part`].
//!
//! All of the unsafe code is in [`raw`].
#![allow(missing_docs)]

mod bridge;
mod deferred;
mod limits;
mod make;
mod numbers;
mod part;
mod raw;

pub use bridge::Passed;
pub(crate) use bridge::{Conversion, Offer, Position, VmUser, Wanted};
pub use deferred::Deferred;
pub(crate) use limits::Walk;
pub(crate) use numbers::Number;
pub use numbers::{FlatList, Scan};
pub use part::{Form, Gift, Items, Outcome, Part, Sink};
pub use raw::{Argument, Call, Guard, Node, OwnValues, Parts, Wrapper};
pub(crate) use raw::{Elements, Frame, HostSide, Retarget, SlotBuffer, Slots, SlotsMut, Tagged};

use crate::dialect::DEFAULT_RULES;
use crate::{Dialect, Entry, Error, Host, IntToFloat};
use alloc::borrow::Cow;

/// What is being called: the rules that apply, and what its errors name.
#[derive(Clone)]
pub(crate) struct Target {
    rules: &'static Dialect,
    coercions: CoercionFlags,
    /// `None` leaves errors as they are.
    name: Option<Cow<'static, str>>,
    /// `None` until an overload is chosen.
    entry: Option<Entry>,
}

/// For a conversion outside any call.
pub(crate) static NO_TARGET: Target = Target::new(&DEFAULT_RULES);

impl Target {
    #[inline]
    pub(crate) const fn new(rules: &'static Dialect) -> Self {
        Self { rules, coercions: CoercionFlags::of_dialect(rules), name: None, entry: None }
    }

    pub(crate) fn named(rules: &'static Dialect, name: Cow<'static, str>) -> Self {
        Self { name: Some(name), ..Self::new(rules) }
    }

    pub(crate) fn with_entry(&self, entry: &Entry) -> Self {
        Self { entry: Some(entry.clone()), ..self.clone() }
    }

    #[inline]
    pub(crate) fn rules(&self) -> &'static Dialect {
        self.rules
    }

    /// Those of the dialect alone.
    #[inline]
    pub(crate) fn coercions(&self) -> CoercionFlags {
        self.coercions
    }

    #[inline]
    pub(crate) fn name(&self) -> &str {
        self.name.as_deref().unwrap_or_default()
    }

    #[inline]
    pub(crate) fn entry(&self) -> Option<&Entry> {
        self.entry.as_ref()
    }

    /// Makes an error name the builtin, in its dialect's wording.
    #[cold]
    #[inline(never)]
    pub(crate) fn raise(&self, error: Error) -> Error {
        match &self.name {
            Some(name) => error.raised_by(name, self.entry(), self.rules),
            None => error,
        }
    }
}

/// The coercions that a host or a dialect allows. A call has those of both.
#[derive(Clone, Copy)]
pub(crate) struct CoercionFlags(u8);

impl CoercionFlags {
    const fn new(floats_only: bool, whole_floats: bool, nil_is_absent: bool, widens: bool) -> Self {
        Self(
            floats_only as u8
                | (whole_floats as u8) << 1
                | (nil_is_absent as u8) << 2
                | (widens as u8) << 3,
        )
    }

    const fn of_dialect(rules: &Dialect) -> Self {
        let widens = !matches!(rules.int_to_float(), IntToFloat::Never);
        Self::new(false, false, !rules.has_strict_nil(), widens)
    }

    #[inline]
    pub(crate) const fn of_host<V: Host>() -> Self {
        const { Self::new(V::FLOATS_ONLY, V::WHOLE_FLOATS, V::NIL_IS_ABSENT, V::FLOATS_ONLY) }
    }

    #[inline]
    pub(crate) const fn and(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    #[inline]
    pub(crate) const fn floats_only(self) -> bool {
        self.0 & 1 != 0
    }

    #[inline]
    pub(crate) const fn whole_floats(self) -> bool {
        self.0 & 1 << 1 != 0
    }

    #[inline]
    pub(crate) const fn nil_is_absent(self) -> bool {
        self.0 & 1 << 2 != 0
    }

    /// Whether an integer passes as a float.
    #[inline]
    pub(crate) const fn widens(self) -> bool {
        self.0 & 1 << 3 != 0
    }
}
