//! serde's errors, worded as primop's own are.

use crate::registry::suggest::{excerpt, hint};
use crate::{Error, ErrorKind, Step};
use alloc::format;
use alloc::vec::Vec;
use core::fmt::{self, Display};
use serde::de::{Expected, Unexpected};

pub(super) type Outcome<T> = Result<T, Failure>;

#[derive(Debug)]
pub(super) struct Failure {
    pub(super) error: Error,
    /// The field that the struct being read has missed, if that is the failure.
    pub(super) missing: Option<&'static str>,
}

impl Failure {
    #[cold]
    pub(super) fn within(self, step: Step) -> Self {
        self.error.within(step).into()
    }

    #[cold]
    pub(super) fn under(self, key: &str) -> Self {
        self.within(Step::Key(format!("{key:?}")))
    }

    #[cold]
    pub(super) fn of_type(detail: fmt::Arguments<'_>) -> Self {
        Self::from(Error::predicate(ErrorKind::Type, detail))
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self { error, missing: None }
    }
}

impl Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.error.fmt(f)
    }
}

impl core::error::Error for Failure {}

impl serde::ser::Error for Failure {
    fn custom<T: Display>(message: T) -> Self {
        Self::from(Error::value(message))
    }
}

impl serde::de::Error for Failure {
    fn custom<T: Display>(message: T) -> Self {
        Self::from(Error::value(message))
    }

    fn invalid_type(found: Unexpected<'_>, expected: &dyn Expected) -> Self {
        Self::of_type(format_args!("must be {expected}, not {}", Found(found)))
    }

    fn invalid_value(found: Unexpected<'_>, expected: &dyn Expected) -> Self {
        Self::from(Error::predicate(
            ErrorKind::Value,
            format_args!("must be {expected}, not {}", Found(found)),
        ))
    }

    fn invalid_length(found: usize, expected: &dyn Expected) -> Self {
        Self::of_type(format_args!("must be {expected}, not a list of {found}"))
    }

    fn unknown_variant(found: &str, known: &'static [&'static str]) -> Self {
        let known: Vec<_> = known.iter().map(|name| format!("{name:?}")).collect();
        let (known, found) = (known.join(" | "), excerpt(found));
        Self::from(Error::predicate(
            ErrorKind::Value,
            format_args!("must be {known}, not \"{found}\""),
        ))
    }

    fn unknown_field(found: &str, known: &'static [&'static str]) -> Self {
        let (hint, found) = (hint(found, known.iter().copied()), excerpt(found));
        Self::of_type(format_args!("has the unknown key \"{found}\"{hint}"))
    }

    fn missing_field(field: &'static str) -> Self {
        Self { missing: Some(field), ..Self::of_type(format_args!("is missing")).under(field) }
    }
}

struct Found<'a>(Unexpected<'a>);

impl Display for Found<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            Unexpected::Str(text) => write!(f, "\"{}\"", excerpt(text)),
            Unexpected::Unit => f.write_str("nil"),
            Unexpected::Seq => f.write_str("list"),
            other => other.fmt(f),
        }
    }
}
