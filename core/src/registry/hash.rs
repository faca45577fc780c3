//! A quick hash for the registry's tables. Their keys are fixed at compile time, so scripts cannot
//! choose collisions and SipHash's protection would buy nothing.

use crate::platform::HashMap;
use core::hash::{BuildHasherDefault, Hasher};

pub(super) type QuickMap<K, V> = HashMap<K, V, BuildHasherDefault<QuickHasher>>;

#[derive(Default)]
pub(super) struct QuickHasher(u64);

impl Hasher for QuickHasher {
    #[inline]
    fn write(&mut self, bytes: &[u8]) {
        let mut tail = bytes;
        while let Some((word, rest)) = tail.split_first_chunk() {
            self.write_u64(u64::from_le_bytes(*word));
            tail = rest;
        }
        self.write_u64(tail.iter().fold(0, |word, byte| word << 8 | u64::from(*byte)));
    }

    /// Skips the terminator that `str` adds: a key here is one string.
    #[inline]
    fn write_u8(&mut self, _: u8) {}

    #[inline]
    fn write_u64(&mut self, word: u64) {
        let product = u128::from(self.0 ^ word) * 0x9e37_79b9_7f4a_7c15;
        self.0 = product as u64 ^ (product >> 64) as u64;
    }

    #[inline]
    fn finish(&self) -> u64 {
        self.0
    }
}
