/// The time of day. Bare WebAssembly has no clock, and asking for one panics. An odd number in its
/// place keeps every bit of the state that it is multiplied with.
fn microseconds() -> u64 {
    if cfg!(all(target_family = "wasm", target_os = "unknown")) {
        return 1;
    }
    let age = std::time::UNIX_EPOCH.elapsed().unwrap_or_else(|ahead| ahead.duration());
    age.as_micros() as u64
}

#[primop::builtins(dialect = "gdscript", category = "random numbers")]
pub(super) mod group {
    use crate::gdscript::random::Random;

    /// Restarts the random stream. The same seed always leads to the same numbers.
    ///
    /// ```primop
    /// seed(7)
    /// randi() => 1352667803
    /// ```
    #[builtin(effects(random))]
    fn seed(#[state] random: &mut Random, seed: i64) {
        *random = Random::from_seed(seed);
    }

    /// Restarts the random stream from the clock, so that each run differs. Where there is no
    /// clock, the new stream follows from the old one.
    ///
    /// ```primop
    /// randomize() => nil
    /// ```
    #[builtin(effects(random, time))]
    fn randomize(#[state] random: &mut Random) {
        random.stir(super::microseconds());
    }

    /// The next int of the random stream, from 0 to 4294967295.
    ///
    /// ```primop
    /// randi() => 3161026589   # the first of a fresh context
    /// ```
    #[builtin(effects(random))]
    fn randi(#[state] random: &mut Random) -> u32 {
        random.randi()
    }

    /// A random float of 32-bit precision, from 0 to 1 with both included.
    ///
    /// ```primop
    /// seed(7)
    /// randf() => 0.31494250893592834
    /// ```
    #[builtin(effects(random))]
    fn randf(#[state] random: &mut Random) -> f32 {
        random.randf()
    }

    /// A random float of full precision, between `from` and `to`.
    ///
    /// ```primop
    /// seed(7)
    /// rand_range(10, 20) => 14.315069552405639
    /// ```
    #[builtin(effects(random))]
    fn rand_range(#[state] random: &mut Random, from: f64, to: f64) -> f64 {
        random.rand_range(from, to)
    }

    /// A random 32-bit int and the next seed to use, both made from `seed` alone. Either may be
    /// negative. The shared stream is left as it is.
    ///
    /// ```primop
    /// rand_seed(7) => [1352667803, -675120422737357875]
    /// ```
    #[builtin(pure)]
    fn rand_seed(seed: i64) -> (i32, i64) {
        let mut random = Random::from_seed(seed);
        let next_seed = random.state() as i64;
        (random.randi() as i32, next_seed)
    }
}
