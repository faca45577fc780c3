use core::fmt;

/// Identifies a builtin in stored bytecode. It depends on the dialect, owner and name alone, so
/// it survives relinking and upgrades, and all overloads share it.
///
/// It is the 64-bit FNV-1a hash of the dialect, a zero byte and the qualified name (`name`, or
/// `Owner.name` for a member), in UTF-8. It displays as 16 hex digits.
///
/// ```
/// use primop::BuiltinId;
///
/// let id = BuiltinId::new("gdscript", "wrapi");
/// assert_eq!(BuiltinId::from_bits(id.to_bits()), id);
/// ```
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct BuiltinId(u64);

impl BuiltinId {
    /// The id of a builtin, whether or not any registry holds it.
    pub const fn new(dialect: &str, qualified_name: &str) -> Self {
        let hash = fnv1a(0xcbf2_9ce4_8422_2325, dialect.as_bytes());
        Self(fnv1a(fnv1a(hash, &[0]), qualified_name.as_bytes()))
    }

    /// The id that [`to_bits`](Self::to_bits) stored.
    pub const fn from_bits(bits: u64) -> Self {
        Self(bits)
    }

    /// The number to store.
    pub const fn to_bits(self) -> u64 {
        self.0
    }
}

const fn fnv1a(mut hash: u64, mut bytes: &[u8]) -> u64 {
    while let [byte, rest @ ..] = bytes {
        hash = (hash ^ *byte as u64).wrapping_mul(0x0100_0000_01b3);
        bytes = rest;
    }
    hash
}

impl fmt::Display for BuiltinId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:016x}", self.0)
    }
}

impl fmt::Debug for BuiltinId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "BuiltinId({self})")
    }
}
