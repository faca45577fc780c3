//! The `moo` dialect: the numeric builtins of MOO, as the mooR 1.1 server documents them.
//!
//! Errors carry the codes `E_ARGS`, `E_TYPE` and `E_INVARG`. Only `random` has state, which is a
//! [`Random`].
//!
//! ```
//! use primop::{Context, Registry};
//!
//! let registry = Registry::builder().add(primop_dialects::moo::LIBRARY).build()?;
//! let sqrt = registry.lookup("moo", "sqrt")?;
//! assert_eq!(sqrt.call(&mut Context::new(), &[16.into()])?, 4.0.into());
//! let error = sqrt.call(&mut Context::new(), &[(-1).into()]).unwrap_err();
//! assert_eq!(error.code(), Some("E_INVARG"));
//! # Ok::<(), primop::Error>(())
//! ```

mod basic;
mod maths;
mod random;

pub use random::Random;

use primop::{Dialect, ErrorKind, FloatToInt, IntToFloat, Library, library};

/// The dialect's builtins and rules.
pub const LIBRARY: Library = library![
    dialect RULES,
    mod basic::numbers,
    mod basic::rounding,
    mod basic::formatting,
    mod maths::trigonometry,
    mod maths::exponentials,
    mod random::draws,
];

static RULES: Dialect = Dialect::new("moo")
    .with_doc(
        "The numeric builtins of MOO, as the mooR 1.1 server documents them. An int passes as the \
         nearest float, except in `floatstr`, `min` and `max`; a float never passes as an int. A \
         wrong count of arguments raises `E_ARGS`, a wrong type `E_TYPE` and a refused value \
         `E_INVARG`. NaN and the infinities are ordinary floats, so nothing raises `E_FLOAT`.",
    )
    .with_int_to_float(IntToFloat::Nearest)
    .with_float_to_int(FloatToInt::Never)
    .with_strict_nil()
    .with_error_codes(&[
        (ErrorKind::Arity, "E_ARGS"),
        (ErrorKind::Type, "E_TYPE"),
        (ErrorKind::Value, "E_INVARG"),
    ]);
primop::dialect!(RULES);
