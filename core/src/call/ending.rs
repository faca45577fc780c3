use crate::Result;

/// What a call gives: a value, or an `Option` of one if the caller expects misses. Both share every
/// route, so that they cost the same.
pub(crate) trait Ending<V>: Sized {
    /// Stands for a call that no overload takes. Without it, that is an error.
    const MISS: Option<Self>;

    fn ran(result: Result<V>) -> Result<Self>;
}

impl<V> Ending<V> for V {
    const MISS: Option<Self> = None;

    #[inline(always)]
    fn ran(result: Result<V>) -> Result<Self> {
        result
    }
}

impl<V> Ending<V> for Option<V> {
    const MISS: Option<Self> = Some(None);

    #[inline(always)]
    fn ran(result: Result<V>) -> Result<Self> {
        result.map(Some)
    }
}
