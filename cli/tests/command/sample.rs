//! A dialect with every kind of type and member. `fixtures/manifest-v1.json` describes it.

use primop::{
    Callable, Choice, Coercion, Decimal, Dialect, Error, ErrorKind, Kind, Library, List, Object,
};
use primop::{Output, Record, Rest, Result, Type, Union, Value, builtins, library};
use std::collections::BTreeMap;

pub const LIBRARY: Library = library![mod functions, impl Vec2, dialect RULES];

pub static RULES: Dialect = Dialect::new("sample")
    .with_doc("Builtins for *tests*.")
    .with_type_names(&[(Kind::Str, "text")])
    .with_error_codes(&[(ErrorKind::Value, "E_VALUE")])
    .with_coercions(&[Coercion::new(Kind::Bool, Type::Decimal, |flag| {
        Ok(Decimal::from(u8::from(flag.get::<bool>()?)).into())
    })]);

/// A point in the plane.
#[derive(Clone, Object)]
#[primop(contents)]
pub struct Vec2(f64, f64);

#[derive(Clone, Object)]
#[primop(contents)]
pub struct Span {
    from: f64,
    inclusive: bool,
}

#[derive(Object)]
pub struct Handle;

/// How text looks.
#[derive(Record)]
pub struct Style {
    /// In points.
    #[primop(name = "font-size")]
    size: u8,
    align: Option<Align>,
}

#[derive(Choice)]
pub enum Align {
    Left,
    Right,
}

#[derive(Union)]
pub enum Tree {
    Leaf(i64),
    Branch(Vec<Tree>),
}

#[builtins(dialect = "sample")]
impl Vec2 {
    /// The origin.
    #[builtin]
    const ZERO: Self = Self(0.0, 0.0);
    /// A point on the diagonal.
    #[builtin]
    fn splat(both: f64) -> Self {
        Self(both, both)
    }
    /// The first coordinate.
    #[builtin(getter)]
    fn x(&self) -> f64 {
        self.0
    }
    /// Moves the point sideways.
    #[builtin(setter)]
    fn set_x(&mut self, x: f64) {
        self.0 = x;
    }
    /// The distance from the origin.
    #[builtin(pure)]
    fn length(&self) -> f64 {
        self.0.hypot(self.1)
    }
    /// The sum.
    #[builtin(operator = "+")]
    fn plus(&self, other: &Self) -> Self {
        Self(self.0 + other.0, self.1 + other.1)
    }
}

#[builtins(dialect = "sample")]
pub mod functions {
    use super::*;

    /// The answer.
    #[builtin]
    const ANSWER: i64 = 42;

    /// Pads `text` on the right. See also [`same`].
    ///
    /// ```primop
    /// pad("a", 3, fill: ".") => "a.."
    /// ```
    #[builtin(category = "text", alias = "ljust", since = "1.2", pure)]
    fn pad(
        text: &str,
        /// The least length.
        #[default(8)]
        width: u8,
        #[named]
        #[default(' ')]
        fill: char,
    ) -> String {
        text.chars()
            .chain(std::iter::repeat(fill))
            .take(text.chars().count().max(width.into()))
            .collect()
    }

    /// Writes its arguments.
    #[builtin(category = "text", effects(output), deprecated = "Use `pad`.")]
    fn say(#[state] output: &mut Output, words: Rest<&str>) -> Result<()> {
        output.write_err("!")?;
        words.into_iter().try_for_each(|word| output.write_out(word))
    }

    /// Doubles an integer.
    #[builtin(name = "twice")]
    fn twice_int(x: i64) -> Result<i64> {
        x.checked_mul(2).ok_or_else(|| Error::value("too large"))
    }

    /// Doubles text.
    #[builtin(name = "twice")]
    fn twice_text(x: &str) -> String {
        x.repeat(2)
    }

    /// Its argument.
    #[builtin]
    fn same(value: Value) -> Value {
        value
    }

    /// Its argument.
    #[builtin]
    fn restyle(style: Style, #[default(Tree::Leaf(0))] _tree: Tree) -> Style {
        style
    }

    /// Takes one of each other type.
    #[builtin]
    fn mix(
        _pair: (bool, Decimal),
        _row: [f32; 2],
        _table: BTreeMap<String, Span>,
        _bytes: &[u8],
        _object: Object,
    ) {
    }

    /// Calls back.
    #[builtin]
    fn apply(function: Callable<'_>) -> Result<Option<i64>> {
        function.call(())
    }

    /// Makes what has no literal.
    #[builtin]
    fn end() -> Handle {
        Handle
    }

    /// Makes a list that holds itself.
    #[builtin]
    fn r#typeof() -> Value {
        let list = List::new();
        list.push(list.clone());
        list.into()
    }

    /// Panics.
    #[builtin]
    fn crash() {
        panic!("planted");
    }
}
