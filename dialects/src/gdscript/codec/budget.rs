use primop::{Limits, Result};

/// Keeps the value that a reader builds within the limits.
pub(super) struct Budget<'l> {
    limits: &'l Limits,
    items: usize,
    depth: usize,
}

impl<'l> Budget<'l> {
    /// No reader makes more text or bytes than it is given, so the input's length stands for those.
    pub(super) fn new(limits: &'l Limits, input_len: usize) -> Result<Self> {
        limits.check_bytes(input_len).map(|()| Self { limits, items: 0, depth: 0 })
    }

    pub(super) fn add_items(&mut self, count: usize) -> Result<()> {
        self.items = self.items.saturating_add(count);
        self.limits.check_items(self.items)
    }

    pub(super) fn enter(&mut self) -> Result<()> {
        self.depth += 1;
        self.limits.check_depth(self.depth)
    }

    pub(super) fn leave(&mut self) {
        self.depth -= 1;
    }
}
