//! Functions that give the same bits on every platform, each from the crate that is nearest to glibc.

// glibc nearly always rounds these correctly, as pxfm does.
pub(crate) use pxfm::{
    f_acos as acos, f_asin as asin, f_atan as atan, f_atan2 as atan2, f_cos as cos, f_exp as exp,
    f_hypot as hypot, f_log as ln, f_log2 as log2, f_pow as powf, f_sin as sin, f_tan as tan,
};
// Neither crate follows glibc closely here, but a correct rounding is never far from it.
pub(crate) use pxfm::{f_cosh as cosh, f_log10 as log10, f_tanh as tanh};
// Here glibc and libm round alike.
pub(crate) use libm::{exp2, expm1 as exp_m1, log1p as ln_1p, round, sinh};

pub(crate) fn sin_cos_f32(x: f32) -> (f32, f32) {
    (libm::sinf(x), libm::cosf(x))
}
