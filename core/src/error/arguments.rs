//! What a refused call was given and what it should have been, for a host that words its own errors.

use super::Error;
use crate::meta::Param;
use crate::{Entry, Type};
use alloc::string::{String, ToString};

/// How many positional arguments a call gave and how many the builtin takes, a receiver included.
/// See [`Error::arg_counts`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ArgCounts {
    given: usize,
    min: usize,
    max: Option<usize>,
}

impl ArgCounts {
    pub(crate) fn new(given: usize, overloads: &[Entry]) -> Self {
        let mut counts = Self { given, min: usize::MAX, max: Some(0) };
        for signature in overloads.iter().map(Entry::signature) {
            counts.min = counts.min.min(signature.min_args());
            counts.max = counts.max.zip(signature.max_args()).map(|(a, b)| a.max(b));
        }
        counts
    }

    /// How many were given. It may lie between the bounds, if overloads leave a gap.
    pub const fn given(self) -> usize {
        self.given
    }

    /// The fewest that any overload takes.
    pub const fn min(self) -> usize {
        self.min
    }

    /// The most that any overload takes, or `None` if one has a [`Rest`](crate::Rest).
    pub const fn max(self) -> Option<usize> {
        self.max
    }
}

impl Error {
    /// The counts, if the call had too few or too many arguments for every overload.
    pub fn arg_counts(&self) -> Option<ArgCounts> {
        self.0.counts
    }

    /// Each type that would have done. Where several overloads refuse a call, the
    /// [`position`](Self::position) is the furthest that any got, and these are what they take there.
    pub fn expected_types(&self) -> &[Type] {
        &self.0.expected
    }

    /// Those types in the words of the failed builtin's dialect, with ` | ` between them.
    ///
    /// ```
    /// use primop::{Context, Dialect, Error, Kind, Registry, Value, builtin};
    ///
    /// static QUERY: Dialect = Dialect::new("query")
    ///     .with_type_names(&[(Kind::Float, "number"), (Kind::Str, "string")]);
    /// primop::dialect!(QUERY);
    ///
    /// #[builtin(dialect = "query", name = "twice")]
    /// fn twice_number(x: f64) -> f64 { x * 2.0 }
    /// #[builtin(dialect = "query", name = "twice")]
    /// fn twice_text(text: &str) -> String { text.repeat(2) }
    ///
    /// let registry = Registry::collect()?;
    /// let twice = registry.lookup("query", "twice")?;
    /// let error = twice.call(&mut Context::new(), &[Value::Nil]).unwrap_err();
    /// assert_eq!((error.position(), error.found()), (Some(1), Some("nil")));
    /// assert_eq!(error.expected_name().unwrap(), "number | string");
    /// # Ok::<(), Error>(())
    /// ```
    pub fn expected_name(&self) -> Option<String> {
        let mut names = alloc::vec::Vec::new();
        for ty in self.expected_types() {
            // A dialect may give two types one name.
            let name = ty.display_in(self.0.rules).to_string();
            names.extend((!names.contains(&name)).then_some(name));
        }
        (!names.is_empty()).then(|| names.join(" | "))
    }

    pub(crate) fn with_counts(mut self, counts: Option<ArgCounts>) -> Self {
        self.0.counts = counts;
        self
    }

    /// Adds what one of several overloads wants of the argument at fault. The parameter is named only
    /// if they agree on it.
    pub(crate) fn also_expecting(
        mut self,
        position: Option<usize>,
        param: &Param,
        found: String,
    ) -> Self {
        let inner = &mut *self.0;
        let agrees = inner.expected.is_empty() || inner.parameter == Some(param.name());
        inner.parameter = agrees.then_some(param.name());
        (inner.position, inner.found) = (position, Some(found));
        let ty = param.ty().evaluated();
        if !inner.expected.contains(&ty) {
            inner.expected.push(ty);
        }
        self
    }

    /// Whether several overloads refused the call, so that no one argument need be at fault.
    pub(crate) fn fits_no_overload(&self) -> bool {
        self.0.fits_no_overload
    }
}
