//! `random` and its generator.

use crate::shared::saved;
use primop::{Error, Result};
use rand_pcg::Pcg64Mcg;
use rand_pcg::rand_core::{Rng, SeedableRng};
use std::hash::{BuildHasher, RandomState};

/// The generator behind `random`. It is not fit for secrets.
///
/// A context that has none makes one with an unpredictable seed. Insert your own to get the same
/// draws on every run and platform. On `wasm32-unknown-unknown`, which has no source of entropy,
/// insert one with a seed from the host to get different draws.
///
/// ```
/// use primop::{Context, Registry};
/// use primop_dialects::moo::{self, Random};
///
/// let registry = Registry::builder().add(moo::LIBRARY).build()?;
/// let random = registry.lookup("moo", "random")?;
/// let mut context = Context::new().with(Random::from_seed(7));
/// random.call(&mut context, &[])?;
///
/// let saved = context.get::<Random>().unwrap().to_bytes();
/// let mut restored = Context::new().with(Random::from_bytes(&saved)?);
/// assert_eq!(random.call(&mut restored, &[])?, random.call(&mut context, &[])?);
/// # Ok::<(), primop::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Random(Pcg64Mcg);

impl Default for Random {
    fn default() -> Self {
        Self::from_seed(RandomState::new().hash_one(()))
    }
}

impl Random {
    /// The generator whose draws follow from this seed.
    pub fn from_seed(seed: u64) -> Self {
        Self(Pcg64Mcg::seed_from_u64(seed))
    }

    /// Saves the state in a form that all later versions read: the format, 1, as a byte, and then
    /// the 128-bit state of a PCG XSL 128/64 (MCG) generator, little-endian.
    pub fn to_bytes(&self) -> Vec<u8> {
        saved::seal(self.0.state().to_le_bytes())
    }

    /// Restores what [`to_bytes`](Self::to_bytes) saved. Another format or length is an error.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        saved::open(bytes, "MOO's random state", |state| {
            Some(Self(Pcg64Mcg::new(u128::from_le_bytes(state.try_into().ok()?))))
        })
    }

    /// A uniform draw from `least..=most`, by Lemire's method.
    fn between(&mut self, least: u64, most: u64) -> Result<u64> {
        if least == 0 || most < least {
            return Err(Error::value(format_args!(
                "cannot draw from {least} to {most}: the bounds must be positive and in order"
            )));
        }
        let count = most - least + 1;
        loop {
            let scaled = u128::from(self.0.next_u64()) * u128::from(count);
            // Passing over the lowest 2^64 mod `count` remainders leaves each result as many draws.
            let remainder = scaled as u64;
            if remainder >= count || remainder >= count.wrapping_neg() % count {
                return Ok(least + (scaled >> 64) as u64);
            }
        }
    }
}

#[primop::builtins(dialect = "moo", category = "random", effects(random))]
pub(super) mod draws {
    use super::Random;
    use primop::Result;

    /// Draws an int from 1 to `mod`, each as likely as any other.
    ///
    /// ```primop
    /// random()
    /// random(1) => 1
    /// random(0) => error value E_INVARG
    /// ```
    #[builtin]
    fn random(
        #[state] generator: &mut Random,
        /// The greatest result, at least 1.
        #[default(i64::MAX as u64)]
        r#mod: u64,
    ) -> Result<u64> {
        generator.between(1, r#mod)
    }

    /// Draws an int from `mod` to `range`, each as likely as any other.
    ///
    /// ```primop
    /// random(5, 5) => 5
    /// random(5, 4) => error value E_INVARG
    /// ```
    #[builtin(name = "random")]
    fn random_between(
        #[state] generator: &mut Random,
        /// The least result, at least 1.
        r#mod: u64,
        /// The greatest result, at least `mod`.
        range: u64,
    ) -> Result<u64> {
        generator.between(r#mod, range)
    }
}
