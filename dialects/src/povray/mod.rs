//! The `povray` and `povray37` dialects: the float, vector and string functions of
//! [POV-Ray](https://www.povray.org)'s scene language.
//!
//! Use `povray37` for real scene files: it answers as POV-Ray 3.7 does. `povray` follows the older
//! manual where the two disagree, in `atan2`, `chr`, `concat`, `log`, `max`, `min` and `substr`,
//! and has no `ln`.
//!
//! | state | used by | if the context has none |
//! | --- | --- | --- |
//! | [`Streams`] | `seed`, `rand` | there are no streams yet |
//! | [`SearchPath`] | `file_exists` | no file is found |
//! | [`Output`](primop::Output) | warnings | they go to standard error |
//!
//! ```
//! use primop::{Context, Registry};
//! use primop_dialects::povray::{self, Vector};
//!
//! let registry = Registry::builder().add(povray::LIBRARY).build()?;
//! let vcross = registry.lookup("povray37", "vcross")?;
//! let args = [Vector::new(1.0, 0.0, 0.0).into(), 2.0.into()]; // 2 stands for <2, 2, 2>
//! let normal: Vector = vcross.call(&mut Context::new(), &args)?.to()?;
//! assert_eq!(normal.to_array(), [0.0, -2.0, 2.0]);
//! # Ok::<(), primop::Error>(())
//! ```

mod files;
mod float;
mod random;
mod string;
mod vector;
mod versions;

pub use files::SearchPath;
pub use random::Streams;
pub use vector::Vector;

use primop::{Coercion, Dialect, FloatToInt, IntToFloat, Kind, Library, Result, Type};
use primop::{Value, ValueView, library};

/// The builtins and rules of both dialects.
pub const LIBRARY: Library = library![
    dialect MANUAL_RULES,
    dialect ENGINE_RULES,
    files::file_exists,
    mod float::functions,
    mod random::functions,
    mod string::functions,
    mod vector::functions,
    mod versions::manual,
    mod versions::engine,
];

static MANUAL_RULES: Dialect = rules("povray").with_doc(
    "POV-Ray's float, vector and string functions as its older manual defines them; for real \
     scene files, use `povray37`. Every number is a float. Where an `int` is wanted its fraction \
     is dropped, and where a vector is wanted it fills all three parts.",
);
static ENGINE_RULES: Dialect = rules("povray37").with_doc(
    "The float, vector and string functions of POV-Ray 3.7. Every number is a float. Where an \
     `int` is wanted its fraction is dropped, and where a vector is wanted it fills all three parts.",
);
primop::dialect!(MANUAL_RULES);
primop::dialect!(ENGINE_RULES);

const fn rules(name: &'static str) -> Dialect {
    const PROMOTIONS: &[Coercion] = &[
        Coercion::new(Kind::Float, Type::of::<Vector>(), promote),
        Coercion::new(Kind::Int, Type::of::<Vector>(), promote),
    ];
    Dialect::new(name)
        .with_int_to_float(IntToFloat::Nearest)
        .with_float_to_int(FloatToInt::Truncate)
        .with_coercions(PROMOTIONS)
        .with_type_names(&[(Kind::Str, "string")])
}

fn promote(number: ValueView<'_>) -> Result<Value> {
    number.get().map(|part| Vector::new(part, part, part).into())
}
