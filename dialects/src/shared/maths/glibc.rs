//! The platform's own functions, where they are the ones that the engines called.

#![allow(clippy::disallowed_methods)]

macro_rules! from_std {
    ($($name:ident($($arg:ident),+)),*) => {$(
        #[inline]
        pub(crate) fn $name($($arg: f64),+) -> f64 {
            f64::$name($($arg),+)
        }
    )*};
}

from_std! {
    acos(x), asin(x), atan(x), atan2(y, x), cos(x), cosh(x), exp(x), exp2(x), exp_m1(x),
    hypot(x, y), ln(x), ln_1p(x), log10(x), log2(x), powf(x, y), round(x), sin(x), sinh(x), tan(x),
    tanh(x)
}

#[inline]
pub(crate) fn sin_cos_f32(x: f32) -> (f32, f32) {
    x.sin_cos()
}
