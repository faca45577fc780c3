use super::sort::sort;
use crate::{Error, ErrorKind, Result};
use alloc::string::String;
use alloc::vec::Vec;
use core::fmt;

/// All that is wrong with a registry, so that one error can list it.
#[derive(Default)]
pub(super) struct Faults(Vec<String>);

impl Faults {
    #[cold]
    pub(super) fn add(&mut self, fault: fmt::Arguments<'_>) {
        self.0.push(alloc::fmt::format(fault));
    }

    /// The error has a line for each, in an order that does not depend on the linker.
    pub(super) fn into_result(mut self) -> Result<()> {
        sort(&mut self.0, Ord::cmp);
        let Some((first, _)) = self.0.split_first() else { return Ok(()) };
        let mut detail = first.clone();
        for pair in self.0.windows(2).filter(|pair| pair[0] != pair[1]) {
            detail.push('\n');
            detail.push_str(&pair[1]);
        }
        Err(Error::new(ErrorKind::Registry, detail))
    }
}
