use crate::shared::saved;
use primop::Result;
use rand_pcg::Pcg32;
use rand_pcg::rand_core::Rng;

const STREAM: u64 = 1442695040888963407;
const FIRST_SEED: u64 = 12047754176567800795;

/// The random stream behind `randi`, `randf` and `rand_range`, which gives Godot's numbers.
///
/// It lives in the [`Context`](primop::Context). The default is the stream of an engine that has
/// just started. Rust code may draw from it too, and save it to carry on later:
///
/// ```
/// use primop::Context;
/// use primop_dialects::gdscript::Random;
///
/// let mut context = Context::new().with(Random::from_seed(7));
/// let random = context.get_mut::<Random>().unwrap();
/// let saved = random.to_bytes();
/// assert_eq!(random.randi(), Random::from_bytes(&saved)?.randi());
/// # Ok::<(), primop::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Random(Pcg32);

impl Default for Random {
    fn default() -> Self {
        Self::from_seed(FIRST_SEED as i64)
    }
}

impl Random {
    /// The stream that follows `seed(seed)`.
    pub fn from_seed(seed: i64) -> Self {
        Self(Pcg32::new(seed as u64, STREAM))
    }

    /// Draws once, as `randi` does.
    #[inline]
    pub fn randi(&mut self) -> u32 {
        self.0.next_u32()
    }

    /// Draws once, as `randf` does. The result can be 1.
    #[inline]
    pub fn randf(&mut self) -> f32 {
        self.randi() as f32 / u32::MAX as f32
    }

    /// Draws as `rand_range` does: three times, or once if the first draw is 0.
    #[inline]
    pub fn rand_range(&mut self, from: f64, to: f64) -> f64 {
        let share = match self.randi() {
            0 => 0.0,
            exponent => {
                let digits = u64::from(self.randi()) << 32 | u64::from(self.randi()) | 1 << 63 | 1;
                digits as f64 / (1_u128 << 64) as f64 / f64::from(1_u32 << exponent.leading_zeros())
            }
        };
        share * (to - from) + from
    }

    /// Saves the place in the stream as nine bytes: the format's version, 1, and then PCG's 64-bit
    /// state, lowest byte first. All later versions of this crate read them.
    pub fn to_bytes(&self) -> Vec<u8> {
        saved::seal(self.state().to_le_bytes())
    }

    /// Restores what [`to_bytes`](Self::to_bytes) saved. Any other bytes are an error.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        saved::open(bytes, "GDScript's random state", |state| {
            Some(Self(Pcg32::from_state(u64::from_le_bytes(state.try_into().ok()?), STREAM)))
        })
    }

    pub(super) fn state(&self) -> u64 {
        self.0.state()
    }

    /// Reseeds from a clock's reading and the state so far.
    pub(super) fn stir(&mut self, microseconds: u64) {
        *self =
            Self::from_seed(microseconds.wrapping_mul(self.state()).wrapping_add(STREAM) as i64);
    }
}
