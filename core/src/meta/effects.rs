use alloc::vec::Vec;
use core::fmt;
use core::ops::BitOr;

/// What a builtin declares that it does besides returning a value. Sandboxes filter on it.
///
/// ```
/// use primop::Effects;
///
/// let risky = Effects::IO | Effects::HOST;
/// assert!(risky.intersects(Effects::IO));
/// assert_eq!(risky.to_string(), "io, host");
/// ```
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Effects(u32);

impl Effects {
    /// No declared effect.
    pub const NONE: Self = Self(0);
    /// `io`: reaches files, the network, the environment or other processes.
    pub const IO: Self = Self(1);
    /// `output`: writes to the context's [`Output`](crate::Output).
    pub const OUTPUT: Self = Self(1 << 1);
    /// `random`: draws from, or seeds, a random stream.
    pub const RANDOM: Self = Self(1 << 2);
    /// `time`: reads a clock.
    pub const TIME: Self = Self(1 << 3);
    /// `host`: reads or changes the host's engine or world.
    pub const HOST: Self = Self(1 << 4);

    const NAMES: [&'static str; 5] = ["io", "output", "random", "time", "host"];

    /// The effects of both.
    #[must_use]
    pub const fn union(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    /// Whether the two have any effect in common.
    pub const fn intersects(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }

    /// Whether there is no declared effect.
    pub const fn is_empty(self) -> bool {
        self.0 == 0
    }

    /// The effects' names, as the `effects` option spells them.
    pub fn names(self) -> impl Iterator<Item = &'static str> {
        (0..).zip(Self::NAMES).filter(move |(bit, _)| self.0 >> bit & 1 == 1).map(|(_, name)| name)
    }
}

impl BitOr for Effects {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        self.union(other)
    }
}

impl fmt::Display for Effects {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.names().collect::<Vec<_>>().join(", "))
    }
}

impl fmt::Debug for Effects {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_set().entries(self.names()).finish()
    }
}
