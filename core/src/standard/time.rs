//! Times, as seconds.

use crate::convert::read_as;
use crate::{Error, ErrorKind, FromValue, IntoValue, Peek, Result, Scope, Type, Value, ValueView};
use core::time::Duration;

#[cold]
fn refuse(seconds: f64, wanted: &str) -> Error {
    Error::predicate(
        ErrorKind::Value,
        format_args!("must be {wanted}, not {}", Value::Float(seconds)),
    )
    .expecting(Type::Float)
}

impl<'a> FromValue<'a> for Duration {
    const TYPE: Type = Type::Float;

    #[inline]
    fn from_value(value: ValueView<'a>) -> Result<Self> {
        let seconds = f64::from_value(value)?;
        Self::try_from_secs_f64(seconds).map_err(|_| refuse(seconds, "from 0 to 1.8e19 seconds"))
    }

    read_as!(f64, |seconds| Self::try_from_secs_f64(seconds).ok());
}

impl IntoValue for Duration {
    const TYPE: Type = Type::Float;

    #[inline]
    fn into_value(self, scope: Scope<'_>) -> Result<ValueView<'_>> {
        self.as_secs_f64().into_value(scope)
    }

    #[inline]
    fn __peek(&self) -> Option<Peek<'_>> {
        Some(Peek::Float(self.as_secs_f64()))
    }
}

/// Seconds since the start of 1970, in UTC.
#[cfg(feature = "std")]
impl<'a> FromValue<'a> for std::time::SystemTime {
    const TYPE: Type = Type::Float;

    fn from_value(value: ValueView<'a>) -> Result<Self> {
        let seconds = f64::from_value(value)?;
        let step = if seconds < 0.0 { Self::checked_sub } else { Self::checked_add };
        let span = Duration::try_from_secs_f64(seconds.abs()).ok();
        let time = span.and_then(|span| step(&Self::UNIX_EPOCH, span));
        time.ok_or_else(|| refuse(seconds, "a time that this system can hold"))
    }
}

#[cfg(feature = "std")]
impl IntoValue for std::time::SystemTime {
    const TYPE: Type = Type::Float;

    fn into_value(self, scope: Scope<'_>) -> Result<ValueView<'_>> {
        match self.duration_since(Self::UNIX_EPOCH) {
            Ok(after) => after.into_value(scope),
            Err(before) => (-before.duration().as_secs_f64()).into_value(scope),
        }
    }
}
