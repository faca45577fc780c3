//! The `wren` dialect: the `Num` class of [Wren](https://wren.io) 0.4, and the ranges it makes.
//!
//! Each builtin is a static, getter, method or operator of `Num` or `Range`, and goes by its
//! qualified name or its bare one, receiver first. All are pure, and there is no state.
//!
//! ```
//! use primop::{Context, Registry};
//!
//! let registry = Registry::builder().add(primop_dialects::wren::LIBRARY).build()?;
//! let mut context = Context::new();
//! let to_string = registry.lookup("wren", "Num.toString")?;
//! assert_eq!(to_string.call(&mut context, &[1e14.into()])?, "1e+14".into());
//! let error = registry.lookup("wren", "+")?.call(&mut context, &[1.0.into(), "2".into()]);
//! assert_eq!(error.unwrap_err().to_string(), "Right operand must be a number.");
//! # Ok::<(), primop::Error>(())
//! ```

mod maths;
mod operators;
mod range;
mod statics;
mod text;

pub use range::Range;

use primop::{Dialect, Error, ErrorKind, IntToFloat, Kind, Library, library};

/// The dialect's builtins and rules.
pub const LIBRARY: Library = library![
    dialect RULES,
    mod maths::trigonometry,
    mod maths::exponentials,
    mod maths::rounding,
    mod maths::comparison,
    mod operators::arithmetic,
    mod operators::comparison,
    mod operators::bitwise,
    mod range::operators,
    mod range::getters,
    mod statics::constants,
    mod text::conversion,
];

static RULES: Dialect = Dialect::new("wren")
    .with_doc(
        "The `Num` class of Wren 0.4, with `Range`. Every number is a 64-bit float, and a host's \
         integer counts as the nearest one. Nothing else is coerced.",
    )
    .with_int_to_float(IntToFloat::Nearest)
    .with_type_names(&[
        (Kind::Nil, "Null"),
        (Kind::Bool, "Bool"),
        (Kind::Int, "Num"),
        (Kind::Float, "Num"),
        (Kind::Str, "String"),
        (Kind::List, "List"),
        (Kind::Map, "Map"),
        (Kind::Function, "Fn"),
    ])
    .with_wording(engine_message);
primop::dialect!(RULES);

/// Wren's message, for the faults that `Num` itself reports. A wrong receiver or count is not one
/// of them, since Wren's VM finds no method to call.
fn engine_message(error: &Error) -> Option<String> {
    let name = error.builtin()?;
    let name = name.strip_prefix("Num.").unwrap_or(name);
    let label = match (error.kind(), name, error.position()?) {
        (ErrorKind::Value, "fromString", _) => return Some(error.detail().to_owned()),
        (ErrorKind::Type, "fromString", _) => return Some("Argument must be a string.".to_owned()),
        (ErrorKind::Type, _, position @ 2..) => match (name, position) {
            ("atan", _) => "x value",
            ("pow", _) => "Power value",
            ("min" | "max", _) => "Other value",
            ("clamp", 2) => "Min value",
            ("clamp", _) => "Max value",
            (".." | "...", _) => "Right hand side of range",
            _ if name.starts_with(char::is_alphabetic) => return None,
            _ => "Right operand",
        },
        _ => return None,
    };
    Some(format!("{label} must be a number."))
}
