use crate::support::inline_vec::InlineVec;
use core::fmt;
use core::ops::Deref;

/// The arguments of a call, collected from an iterator. Up to eight stay off the heap.
///
/// Use it where [`Host`](crate::Host) is implemented for a newtype over another crate's value, so
/// that the VM's slice is not a slice of the right type.
///
/// ```
/// use primop::embed::Args;
/// use primop::{Context, Registry, Value, builtin};
///
/// #[builtin]
/// fn add(a: i64, b: i64) -> i64 { a + b }
///
/// let args: Args<Value> = [1, 2].into_iter().map(Value::from).collect();
/// let sum = Registry::collect()?.lookup("default", "add")?.call(&mut Context::new(), &args)?;
/// assert_eq!(sum, Value::from(3));
/// # Ok::<(), primop::Error>(())
/// ```
pub struct Args<V>(InlineVec<V, 8>);

impl<V> Args<V> {
    /// No arguments.
    #[inline]
    pub const fn new() -> Self {
        Self(InlineVec::EMPTY)
    }

    /// Adds one at the end.
    #[inline]
    pub fn push(&mut self, arg: V) {
        self.0.push(arg);
    }
}

impl<V> Default for Args<V> {
    #[inline]
    fn default() -> Self {
        Self(InlineVec::new())
    }
}

impl<V> FromIterator<V> for Args<V> {
    #[inline]
    fn from_iter<I: IntoIterator<Item = V>>(args: I) -> Self {
        let mut all = Self::default();
        args.into_iter().for_each(|arg| all.push(arg));
        all
    }
}

impl<V> Deref for Args<V> {
    type Target = [V];

    #[inline]
    fn deref(&self) -> &[V] {
        &self.0
    }
}

impl<V: fmt::Debug> fmt::Debug for Args<V> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.iter()).finish()
    }
}
