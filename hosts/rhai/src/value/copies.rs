//! Rhai checks the size of a result when it is finished. That is too late for one that holds the
//! same array many times over, since each is a copy.

use super::Val;
use crate::call::Call;
use crate::error::script_error;
use primop::Result;
use rhai::{Dynamic, EvalAltResult, Position};

/// The items and entries that have been copied into one new array or map.
#[derive(Default)]
pub(crate) struct Copies {
    items: usize,
    entries: usize,
}

impl Copies {
    #[inline]
    pub(crate) fn part(&mut self, call: &Call<'_>, part: Val<'_>) -> Result<Dynamic> {
        match part {
            Val::Tree(tree) => self.count(call, tree.into_dynamic()?),
            other => other.into_dynamic(call),
        }
    }

    fn count(&mut self, call: &Call<'_>, mut copy: Dynamic) -> Result<Dynamic> {
        let engine = call.native().map(|native| native.engine());
        let limits = engine.map(|engine| (engine.max_array_size(), engine.max_map_size()));
        let Some((items, entries)) = limits.filter(|limits| *limits != (0, 0)) else {
            return Ok(copy);
        };
        copy.deep_scan(|part| {
            self.items += part.as_array_ref().map_or(0, |array| array.len());
            self.items += part.as_blob_ref().map_or(0, |blob| blob.len());
            self.entries += part.as_map_ref().map_or(0, |map| map.len());
        });
        // A limit of zero is none.
        let what = match ((1..self.items).contains(&items), (1..self.entries).contains(&entries)) {
            (true, _) => "Size of array/BLOB",
            (_, true) => "Size of object map",
            _ => return Ok(copy),
        };
        let error = EvalAltResult::ErrorDataTooLarge(what.into(), Position::NONE);
        Err(script_error(call, error.into()))
    }
}
