//! The `gdscript` dialect: the global functions and constants of Godot 3.2, with the engine's own
//! random numbers, hashes and encodings.
//!
//! ```
//! use primop::{Context, Registry, Value};
//! use primop_dialects::gdscript::{self, Vector2};
//!
//! let registry = Registry::builder().add(gdscript::LIBRARY).build()?;
//! let packet = Value::from(&b"\x05\0\0\0\0\0\x80\x3f\0\0\x20\x40"[..]);
//! let position = registry.lookup("gdscript", "bytes2var")?.call(&mut Context::new(), &[packet])?;
//! assert_eq!(position.to::<Vector2>()?, Vector2 { x: 1.0, y: 2.5 });
//! # Ok::<(), primop::Error>(())
//! ```
//!
//! | to | use |
//! | --- | --- |
//! | take or return Godot's types in your own builtins | [`Vector2`], [`Color`], [`NodePath`] and the rest |
//! | seed, save or restore the random stream | [`Random`] |
//! | give scripts objects, resources and a call stack | [`Engine`], or the ready-made [`MemoryEngine`] |
//!
//! An Array, a Dictionary and a PoolByteArray are the host's own list, map and bytes.

mod builtins;
mod codec;
mod engine;
mod log;
mod number;
mod random;
mod types;
mod variant;

pub use engine::{Blueprint, Engine, EngineHandle, MemoryEngine, ScriptState, StackFrame, Status};
pub use engine::{FuncRef, WeakRef};
pub use random::Random;
pub use types::{Aabb, Basis, Color, Plane, Quat, Rect2, Transform, Transform2D, Vector2, Vector3};
pub use types::{NodePath, NullObject, PoolColorArray, PoolIntArray, PoolRealArray, Rid};
pub use types::{PoolStringArray, PoolVector2Array, PoolVector3Array};

use primop::{Dialect, FloatToInt, IntToFloat, Kind, Library, library};

static RULES: Dialect = Dialect::new("gdscript")
    .with_doc(
        "The global functions and constants of GDScript, as a debug build of Godot 3.2.3 has them. \
         An int passes for a float, and a float for an int by losing its fraction. Nothing else \
         converts, so a bool is not a number.",
    )
    .with_int_to_float(IntToFloat::Nearest)
    .with_float_to_int(FloatToInt::Truncate)
    .with_strict_nil()
    .with_type_names(&[
        (Kind::Nil, "null"),
        (Kind::Str, "String"),
        (Kind::Bytes, "PoolByteArray"),
        (Kind::List, "Array"),
        (Kind::Map, "Dictionary"),
        (Kind::Object, "Object"),
    ])
    .with_classes(types::CLASSES);
primop::dialect!(RULES);

/// The dialect's builtins and rules.
pub const LIBRARY: Library = library![dialect RULES, ..builtins::LIBRARY];
