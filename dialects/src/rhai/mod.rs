//! The `rhai` dialect: the numeric functions of [Rhai](https://rhai.rs) 1.27, decimals included.
//!
//! It keeps no state, and every function is pure.
//!
//! ```
//! use primop::{Context, ErrorKind, Registry};
//!
//! let registry = Registry::builder().add(primop_dialects::rhai::LIBRARY).build()?;
//! let mut context = Context::new();
//! let price = registry.lookup("rhai", "parse_decimal")?.call(&mut context, &["2.665".into()])?;
//! let round = registry.lookup("rhai", "round")?;
//! assert_eq!(round.call(&mut context, &[price, 2.into()])?.to_string(), "2.66d");
//! assert_eq!(round.call(&mut context, &[2.into()]).unwrap_err().kind(), ErrorKind::Type);
//! # Ok::<(), primop::Error>(())
//! ```

mod compare;
mod convert;
mod decimal;
mod float;
mod properties;

use primop::{Dialect, FloatToInt, IntToFloat, Kind, Library, library};

/// The dialect's builtins and rules.
pub const LIBRARY: Library = library![
    dialect RULES,
    mod compare::extremes,
    mod convert::numbers,
    mod convert::parsing,
    mod convert::formatting,
    mod decimal::maths,
    mod decimal::rounding,
    mod float::trigonometry,
    mod float::exponentials,
    mod float::rounding,
    mod properties::signs,
    mod properties::predicates,
];

static RULES: Dialect = Dialect::new("rhai")
    .with_doc(
        "The numeric functions of Rhai 1.27. Nothing is coerced: `sin(1)` is an error, so write \
         `sin(1.0)` or `sin(to_float(1))`.",
    )
    .with_int_to_float(IntToFloat::Never)
    .with_float_to_int(FloatToInt::Never)
    .with_strict_nil()
    .with_type_names(&[
        (Kind::Nil, "()"),
        (Kind::Str, "string"),
        (Kind::Bytes, "blob"),
        (Kind::List, "array"),
        (Kind::Function, "Fn"),
    ]);
primop::dialect!(RULES);
