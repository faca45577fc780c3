//! How to make a call's arguments. Unlike values, recipes can cross threads, are not changed by the
//! call, and display as something that a person can type again.

use crate::syntax::{Expr, quote_name};
use primop::meta::Class;
use primop::{Builtin, Decimal, Entry, Kind, Value};
use std::fmt::{self, Display, Formatter};
use std::sync::Arc;

pub(super) struct Call {
    /// The overload whose signature the arguments were made from.
    pub(super) entry: Entry,
    pub(super) builtin: Builtin,
    pub(super) args: Vec<Recipe>,
    pub(super) keywords: Vec<(&'static str, Recipe)>,
}

#[derive(Clone)]
pub(super) enum Recipe {
    Nil,
    Bool(bool),
    Int(i64),
    Float(f64),
    Decimal(Decimal),
    Str(String),
    Bytes(Vec<u8>),
    List(Vec<Recipe>),
    Map(Vec<(Recipe, Recipe)>),
    Object(&'static Class, Box<Recipe>),
    /// What another call returns.
    Result(Arc<Call>),
    /// The first object of a class inside what another call returns.
    Within(&'static Class, Arc<Call>),
    /// The very same value as an earlier argument.
    Again(usize),
    /// A string, bytes or a list: the items of another, so many times over.
    Repeated(Box<Recipe>, usize),
    /// A list or map that holds itself.
    Cyclic(Kind),
    /// Lists or maps, so many inside one another.
    Deep(Kind, usize),
    /// Lists that each hold the next twice, so that a walk takes 2^n steps.
    Shared(usize),
    Function(Callback),
}

#[derive(Clone)]
pub(super) enum Callback {
    Returns(Box<Recipe>),
    Echoes,
    Fails,
    /// Empties the lists and maps among the other arguments, then returns this.
    Empties(Box<Recipe>),
    /// Adds to them, then returns this.
    Grows(Box<Recipe>),
    /// Makes the same call again.
    Reenters,
}

impl Recipe {
    /// The recipe of an expression that is only a literal.
    pub(super) fn of_literal(expr: &Expr) -> Option<Self> {
        Some(match expr {
            Expr::Literal(Value::Nil) => Self::Nil,
            Expr::Literal(Value::Bool(value)) => Self::Bool(*value),
            Expr::Literal(Value::Int(value)) => Self::Int(*value),
            Expr::Literal(Value::Float(value)) => Self::Float(*value),
            Expr::Literal(Value::Decimal(value)) => Self::Decimal(*value),
            Expr::Literal(Value::Str(text)) => Self::Str(text.to_string()),
            Expr::Literal(Value::Bytes(bytes)) => Self::Bytes(bytes.to_vec()),
            Expr::List(items) => {
                Self::List(items.iter().map(Self::of_literal).collect::<Option<_>>()?)
            }
            Expr::Map(pairs) => {
                let pair =
                    |(key, value): &(_, _)| Self::of_literal(key).zip(Self::of_literal(value));
                Self::Map(pairs.iter().map(pair).collect::<Option<_>>()?)
            }
            _ => return None,
        })
    }
}

fn commas<T: Display>(items: impl Iterator<Item = T> + Clone) -> impl Display {
    fmt::from_fn(move |f| {
        let mut items = items.clone().enumerate();
        items.try_for_each(|(index, item)| write!(f, "{}{item}", if index > 0 { ", " } else { "" }))
    })
}

impl Display for Call {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let args = self.args.iter().map(Recipe::to_string);
        let keywords =
            self.keywords.iter().map(|(name, arg)| format!("{}: {arg}", quote_name(name)));
        write!(f, "{}({})", quote_name(self.builtin.qualified_name()), commas(args.chain(keywords)))
    }
}

impl Display for Recipe {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Nil => Value::Nil.fmt(f),
            Self::Bool(value) => value.fmt(f),
            Self::Int(value) => value.fmt(f),
            Self::Float(value) => Value::Float(*value).fmt(f),
            Self::Decimal(value) => Value::Decimal(*value).fmt(f),
            Self::Str(text) => Value::from(&**text).fmt(f),
            Self::Bytes(bytes) => Value::from(&**bytes).fmt(f),
            Self::List(items) => write!(f, "[{}]", commas(items.iter())),
            Self::Map(pairs) => {
                write!(f, "{{{}}}", commas(pairs.iter().map(|(k, v)| format!("{k}: {v}"))))
            }
            Self::Object(class, contents) => {
                let name = quote_name(class.name());
                match (&**contents, class.contents().and_then(|ty| ty.kind())) {
                    (Self::List(items), Some(Kind::List)) => {
                        write!(f, "{name}({})", commas(items.iter()))
                    }
                    _ => write!(f, "{name}({contents})"),
                }
            }
            Self::Result(call) => call.fmt(f),
            Self::Within(class, call) => write!(f, "<the first {} in {call}>", class.name()),
            Self::Again(index) => write!(f, "<argument {} again>", index + 1),
            Self::Repeated(part, times) => write!(f, "<{part} repeated {times} times>"),
            Self::Cyclic(kind) => write!(f, "<a {} that holds itself>", kind.name()),
            Self::Deep(kind, depth) => write!(f, "<a {} nested {depth} deep>", kind.name()),
            Self::Shared(depth) => write!(f, "<{depth} lists that each hold the next twice>"),
            Self::Function(callback) => write!(f, "<a function that {callback}>"),
        }
    }
}

impl Display for Callback {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Returns(result) => write!(f, "returns {result}"),
            Self::Echoes => f.write_str("returns its first argument"),
            Self::Fails => f.write_str("fails"),
            Self::Empties(result) => write!(f, "empties the other arguments and returns {result}"),
            Self::Grows(result) => write!(f, "adds to the other arguments and returns {result}"),
            Self::Reenters => f.write_str("makes this call again"),
        }
    }
}
