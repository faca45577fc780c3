//! The `gdscript` dialect: the global functions and constants of Godot 3.2.

mod builtins;
mod number;

use primop::{Dialect, FloatToInt, IntToFloat, Kind, Library, library};

static RULES: Dialect = Dialect::new("gdscript")
    .with_doc(
        "The global functions and constants of GDScript, as a debug build of Godot 3.2.3 has them. \
         An int passes for a float, and a float for an int by losing its fraction. Nothing else \
         converts, so a bool is not a number.",
    )
    .with_int_to_float(IntToFloat::Nearest)
    .with_float_to_int(FloatToInt::Truncate)
    .with_type_names(&[
        (Kind::Nil, "null"),
        (Kind::Str, "String"),
        (Kind::Bytes, "PoolByteArray"),
        (Kind::List, "Array"),
        (Kind::Map, "Dictionary"),
        (Kind::Object, "Object"),
    ]);
primop::dialect!(RULES);

/// The dialect's builtins and rules.
pub const LIBRARY: Library = library![dialect RULES, ..builtins::LIBRARY];
