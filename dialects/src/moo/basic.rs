//! Signs, extremes, rounding and formatting.

use primop::meta::Class;
use primop::{FromValue, Kind, Peek, Result, Type, ValueView};

/// A float that was not an int, for the few builtins that do not convert one.
#[derive(Clone, Copy)]
struct OnlyFloat(f64);

impl<'a> FromValue<'a> for OnlyFloat {
    const TYPE: Type = Type::Float;
    const REFUSES: Option<fn(Kind, Option<&Class>) -> bool> = Some(|kind, _| kind == Kind::Int);

    fn from_value(value: ValueView<'a>) -> Result<Self> {
        if value.kind() == Kind::Int && !value.scope().floats_only() {
            return Err(value.mismatch(Self::TYPE));
        }
        value.get().map(Self)
    }
}

/// MOO's truth. Objects and errors are false there, and so is whatever else a host may have.
fn is_true(value: &ValueView<'_>) -> Result<bool> {
    Ok(match value.peek() {
        Peek::Bool(flag) => flag,
        Peek::Int(number) => number != 0,
        Peek::Float(number) => number != 0.0,
        Peek::Str(text) => !text.is_empty(),
        Peek::Bytes(bytes) => !bytes.is_empty(),
        Peek::List => !value.get::<primop::ListView>()?.is_empty()?,
        Peek::Map => !value.get::<primop::MapView>()?.is_empty()?,
        _ => false,
    })
}

#[primop::builtins(dialect = "moo", category = "numbers", pure)]
pub(super) mod numbers {
    use super::OnlyFloat;
    use primop::Rest;

    /// The size of an int. The least int has none that fits, and raises `E_INVARG`.
    ///
    /// ```primop
    /// abs(-7) => 7
    /// abs(-9223372036854775808) => error value E_INVARG
    /// ```
    #[builtin(name = "abs")]
    fn abs_int(x: i64) -> Result<i64, &'static str> {
        x.checked_abs().ok_or("the result does not fit an int")
    }

    /// A float without its sign.
    ///
    /// ```primop
    /// abs(-2.5) => 2.5
    /// ```
    #[builtin(name = "abs")]
    fn abs_float(x: f64) -> f64 {
        x.abs()
    }

    /// The least of one or more ints.
    ///
    /// ```primop
    /// min(3, -2, 7) => -2
    /// min() => error arity E_ARGS
    /// ```
    #[builtin(name = "min")]
    fn min_ints(x: i64, others: Rest<i64>) -> i64 {
        others.into_iter().fold(x, i64::min)
    }

    /// The least of one or more floats, with no int among them. It puts -0.0 below 0.0, and a NaN
    /// beyond the infinity of its own sign.
    ///
    /// ```primop
    /// min(0.0, -0.0, 2.5) => -0.0
    /// min(1.0, 2) => error type E_TYPE
    /// ```
    #[builtin(name = "min")]
    fn min_floats(x: OnlyFloat, others: Rest<OnlyFloat>) -> f64 {
        others.iter().fold(x.0, |least, next| std::cmp::min_by(least, next.0, f64::total_cmp))
    }

    /// The greatest of one or more ints.
    ///
    /// ```primop
    /// max(3, -2, 7) => 7
    /// ```
    #[builtin(name = "max")]
    fn max_ints(x: i64, others: Rest<i64>) -> i64 {
        others.into_iter().fold(x, i64::max)
    }

    /// The greatest of one or more floats, with no int among them. The first of equals wins, and a
    /// NaN wins only in first place.
    ///
    /// ```primop
    /// max(1.5, nan, 2.5) => 2.5
    /// max(nan, 2.5) => nan
    /// ```
    #[builtin(name = "max")]
    fn max_floats(x: OnlyFloat, others: Rest<OnlyFloat>) -> f64 {
        others.iter().fold(x.0, |greatest, next| if next.0 > greatest { next.0 } else { greatest })
    }

    /// 1.0 above zero, -1.0 below it, and 0.0 for either zero. NaN stays NaN.
    ///
    /// ```primop
    /// signum(-3) => -1.0
    /// signum(-0.0) => 0.0
    /// ```
    #[builtin]
    fn signum(x: f64) -> f64 {
        if x == 0.0 { 0.0 } else { x.signum() }
    }

    /// A float as large as one number and signed like another.
    ///
    /// ```primop
    /// copysign(3, -0.0) => -3.0
    /// ```
    #[builtin]
    fn copysign(magnitude: f64, sign: f64) -> f64 {
        magnitude.copysign(sign)
    }

    /// One divided by `x`. A zero gives the infinity of its sign.
    ///
    /// ```primop
    /// recip(4) => 0.25
    /// recip(0) => inf
    /// ```
    #[builtin]
    fn recip(x: f64) -> f64 {
        x.recip()
    }
}

#[primop::builtins(dialect = "moo", category = "rounding", pure)]
pub(super) mod rounding {
    use crate::shared::maths;

    /// Rounds up to a whole float.
    ///
    /// ```primop
    /// ceil(2.1) => 3.0
    /// ```
    #[builtin]
    fn ceil(x: f64) -> f64 {
        x.ceil()
    }

    /// Rounds down to a whole float.
    ///
    /// ```primop
    /// floor(-2.1) => -3.0
    /// ```
    #[builtin]
    fn floor(x: f64) -> f64 {
        x.floor()
    }

    /// Rounds towards zero to a whole float.
    ///
    /// ```primop
    /// trunc(-2.9) => -2.0
    /// ```
    #[builtin]
    fn trunc(x: f64) -> f64 {
        x.trunc()
    }

    /// What `trunc` takes off.
    ///
    /// ```primop
    /// fract(-2.75) => -0.75
    /// ```
    #[builtin]
    fn fract(x: f64) -> f64 {
        x.fract()
    }

    /// Rounds to the nearest, with halves going away from zero.
    ///
    /// ```primop
    /// round(-0.5) => -1.0
    /// round(3.14159, 2) => 3.14
    /// round(1250, -2) => 1300.0
    /// ```
    #[builtin]
    fn round(
        x: f64,
        /// How many digits to keep after the point. A negative count rounds to tens, hundreds and
        /// so on. Beyond ±308 the result is NaN.
        #[default(0)]
        places: i64,
    ) -> f64 {
        // The engine, too, keeps only the low 32 bits.
        let scale = maths::powi(10.0, places as i32);
        maths::round(x * scale) / scale
    }
}

#[primop::builtins(dialect = "moo", category = "formatting", pure)]
pub(super) mod formatting {
    use super::{OnlyFloat, is_true};
    use crate::shared::printf;
    use primop::{Result, ValueView};

    /// Writes a float with a fixed number of digits after the point. An int is refused.
    ///
    /// ```primop
    /// floatstr(1234.5, 2) => "1234.50"
    /// floatstr(1234.5, 2, 1) => "1.23e+03"
    /// floatstr(1234, 2) => error type E_TYPE
    /// ```
    #[builtin]
    fn floatstr(
        x: OnlyFloat,
        /// How many digits follow the point. More than 19 counts as 19.
        precision: u64,
        /// Any true value asks for one digit before the point, and an exponent.
        #[default]
        scientific: Option<ValueView<'_>>,
    ) -> Result<String> {
        let places = precision.min(19) as u8;
        Ok(if x.0.is_nan() {
            "NaN".to_owned()
        } else if scientific.as_ref().map_or(Ok(false), is_true)? {
            printf::scientific(x.0, places)
        } else {
            printf::fixed(x.0, places.into())
        })
    }
}
