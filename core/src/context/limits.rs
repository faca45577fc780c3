use crate::{Error, Result};

/// How large and how deep the values of one call may be.
///
/// Insert limits into a [`Context`](crate::Context) to change them. A builtin that makes something
/// large takes `#[state] limits: &Limits` and checks before it allocates.
///
/// ```
/// use primop::{Context, Limits};
///
/// let context = Context::new().with(Limits::new().with_max_items(1000));
/// assert!(context.limits().check_items(1001).is_err());
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Limits {
    max_items: usize,
    max_bytes: usize,
    max_depth: usize,
    max_call_depth: usize,
}

impl Default for Limits {
    fn default() -> Self {
        Self::new()
    }
}

impl Limits {
    /// The defaults: 2^24 items, 2^28 bytes, 256 levels of nesting and 64 nested callbacks.
    pub const fn new() -> Self {
        Self { max_items: 1 << 24, max_bytes: 1 << 28, max_depth: 256, max_call_depth: 64 }
    }

    /// For storing in cells, since the type is not `Copy`.
    #[inline]
    pub(crate) const fn to_parts(&self) -> [usize; 4] {
        [self.max_items, self.max_bytes, self.max_depth, self.max_call_depth]
    }

    #[inline]
    pub(crate) const fn from_parts(parts: [usize; 4]) -> Self {
        let [max_items, max_bytes, max_depth, max_call_depth] = parts;
        Self { max_items, max_bytes, max_depth, max_call_depth }
    }

    /// Sets the most items in one value, those of nested collections included.
    #[must_use]
    pub const fn with_max_items(self, max_items: usize) -> Self {
        Self { max_items, ..self }
    }

    /// Sets the most bytes of text or binary data that are made or copied for one value.
    #[must_use]
    pub const fn with_max_bytes(self, max_bytes: usize) -> Self {
        Self { max_bytes, ..self }
    }

    /// Sets how deeply collections may nest. Each level takes room on the thread's stack.
    #[must_use]
    pub const fn with_max_depth(self, max_depth: usize) -> Self {
        Self { max_depth, ..self }
    }

    /// Sets how many callbacks may run one inside another. Each takes room on the thread's stack.
    #[must_use]
    pub const fn with_max_call_depth(self, max_call_depth: usize) -> Self {
        Self { max_call_depth, ..self }
    }

    /// The most items in one value.
    pub const fn max_items(&self) -> usize {
        self.max_items
    }

    /// The most bytes of text or binary data in one value.
    pub const fn max_bytes(&self) -> usize {
        self.max_bytes
    }

    /// How deeply collections may nest.
    pub const fn max_depth(&self) -> usize {
        self.max_depth
    }

    /// How many callbacks may run one inside another.
    pub const fn max_call_depth(&self) -> usize {
        self.max_call_depth
    }

    /// Refuses a count of items above the limit.
    #[inline]
    pub fn check_items(&self, count: usize) -> Result<()> {
        check(count, self.max_items, "items", "max_items")
    }

    /// Refuses a count of bytes above the limit.
    #[inline]
    pub fn check_bytes(&self, count: usize) -> Result<()> {
        check(count, self.max_bytes, "bytes", "max_bytes")
    }

    /// Refuses a depth of nesting above the limit.
    #[inline]
    pub fn check_depth(&self, depth: usize) -> Result<()> {
        check(depth, self.max_depth, "levels of nesting, or a cycle", "max_depth")
    }

    /// Fails if `depth` nested callbacks are too many.
    #[inline]
    pub fn check_call_depth(&self, depth: usize) -> Result<()> {
        check(depth, self.max_call_depth, "nested callbacks", "max_call_depth")
    }
}

#[inline]
fn check(count: usize, most: usize, unit: &str, limit: &str) -> Result<()> {
    if count <= most { Ok(()) } else { Err(exceeded(most, unit, limit)) }
}

#[cold]
#[inline(never)]
fn exceeded(most: usize, unit: &str, limit: &str) -> Error {
    Error::value(format_args!("more than {most} {unit} (the limit `{limit}`)"))
}
