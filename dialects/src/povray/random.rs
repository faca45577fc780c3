//! `seed`, `rand` and their streams.

use crate::shared::saved;
use primop::Result;

/// The random streams that `seed` has made. Each is the engine's 32-bit generator, so a scene gets
/// the same numbers here as in a render.
///
/// ```
/// use primop::{Context, Registry};
/// use primop_dialects::povray::{self, Streams};
///
/// let registry = Registry::builder().add(povray::LIBRARY).build()?;
/// let mut context = Context::new();
/// let stream = [registry.lookup("povray37", "seed")?.call(&mut context, &[42.0.into()])?];
///
/// let saved = context.get::<Streams>().unwrap().to_bytes();
/// let mut restored = Context::new().with(Streams::from_bytes(&saved)?);
/// let rand = registry.lookup("povray37", "rand")?;
/// assert_eq!(rand.call(&mut restored, &stream)?, rand.call(&mut context, &stream)?);
/// # Ok::<(), primop::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Streams(Vec<u32>);

impl Streams {
    /// No streams, as at the start of a scene.
    pub const fn new() -> Self {
        Self(Vec::new())
    }

    /// Saves the streams in a form that all later versions read: the format, 1, as a byte, their
    /// count in 64 bits, and then each one's state in 32 bits. Numbers are little-endian.
    pub fn to_bytes(&self) -> Vec<u8> {
        let count = (self.0.len() as u64).to_le_bytes();
        saved::seal(count.into_iter().chain(self.0.iter().flat_map(|state| state.to_le_bytes())))
    }

    /// Restores what [`to_bytes`](Self::to_bytes) saved. Another format or length is an error.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        saved::open(bytes, "POV-Ray's random streams", |state| {
            let (count, states) = state.split_first_chunk()?;
            let states = states.chunks_exact(size_of::<u32>());
            (states.remainder().is_empty() && states.len() as u64 == u64::from_le_bytes(*count))
                .then(|| {
                    Self(states.flat_map(<[u8; 4]>::try_from).map(u32::from_le_bytes).collect())
                })
        })
    }
}

#[primop::builtins(dialect = ["povray", "povray37"], category = "random", effects(random))]
pub(super) mod functions {
    use super::Streams;
    use primop::{Error, Limits, Result};

    /// Starts a new random stream and gives its number, counted from 0. Draws from one stream
    /// never disturb another.
    ///
    /// ```primop
    /// seed(42.0) => 0.0
    /// seed(42.0) => 1.0
    /// rand(0.0) => rand(1.0)
    /// ```
    #[builtin]
    fn seed(
        #[state] streams: &mut Streams,
        #[state] limits: &Limits,
        /// Its whole part fixes the draws. One that does not fit 32 signed bits counts as -2^31.
        value: f64,
    ) -> Result<f64> {
        let number = streams.0.len();
        limits.check_items(number + 1)?;
        // What x86-64 makes of C's cast to `int`. Rust's saturates, which agrees only at the bottom.
        let whole = if value < -f64::from(i32::MIN) { value as i32 } else { i32::MIN };
        streams.0.push(whole as u32);
        Ok(number as f64)
    }

    /// The next number of a stream, from 0 to 1 with both included.
    ///
    /// ```primop
    /// rand(seed(0.0)) => 2.8742942965762444e-06
    /// rand(1.0) => error value
    /// ```
    #[builtin]
    fn rand(
        #[state] streams: &mut Streams,
        /// What `seed` gave.
        stream: usize,
    ) -> Result<f64> {
        let unknown = || Error::value(format_args!("`seed` has made no stream {stream}")).at(1);
        let state = streams.0.get_mut(stream).ok_or_else(unknown)?;
        *state = state.wrapping_mul(1_812_433_253).wrapping_add(12_345);
        Ok(f64::from(*state) / f64::from(u32::MAX))
    }
}
