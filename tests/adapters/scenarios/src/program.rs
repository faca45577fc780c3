//! The part of a scripting language that all hosts share.

type Name = &'static str;

/// An expression. Floats are never whole, and strings hold no control characters but `\0`.
#[derive(Clone, Debug)]
pub enum Expr {
    /// No value.
    Nil,
    /// A truth value.
    Bool(bool),
    /// An integer below 2^53 in size.
    Int(i64),
    /// A finite float.
    Float(f64),
    /// Text.
    Str(&'static str),
    /// Bytes that are not UTF-8, in the host's own type for them.
    Bytes(&'static [u8]),
    /// A new list.
    List(Vec<Expr>),
    /// A new map. Its keys are identifiers.
    Map(Vec<(Name, Expr)>),
    /// A new function, with its parameters and body. It may use the variables around it.
    Function(Vec<Name>, Vec<Step>),
    /// A variable or parameter.
    Variable(Name),
    /// A constant without an owner: `ANSWER`.
    Constant(Name),
    /// A call of a builtin by its bare name, with arguments and keyword arguments. Scripts pass the
    /// keywords as a final map. A name that all scripts reserve comes with its trailing underscore.
    Call(Name, Vec<Expr>, Vec<(Name, Expr)>),
    /// A call of a class's constructor: `Vec2(1.5, 2.5)`.
    Construct(Name, Vec<Expr>),
    /// A call of a static: `Vec2.splat(1.5)`.
    Static(Name, Name, Vec<Expr>),
    /// A static getter or an owned constant: `Vec2.DIMENSIONS`.
    StaticValue(Name, Name),
    /// A call of an object's method.
    Method(Box<Expr>, Name, Vec<Expr>),
    /// An object's property, which may be `contents`.
    Property(Box<Expr>, Name),
    /// `+`, `*` or `<` on an object, or `-` with one operand. A language without operator
    /// overloading calls the builtin of that name.
    Operator(Name, Vec<Expr>),
    /// The host's own way to make text of an object.
    Text(Box<Expr>),
    /// The host's own way to read a list's item, counted from 0.
    Item(Box<Expr>, usize),
    /// The host's own way to read a map's entry.
    Field(Box<Expr>, Name),
    /// An object's `[]`, with the key as it is: `row[0]`.
    Index(Box<Expr>, Box<Expr>),
    /// The host's own way to ask for an object's length.
    Length(Box<Expr>),
    /// A call of an object: `scale(2)`.
    Apply(Box<Expr>, Vec<Expr>),
}

/// A statement.
#[derive(Clone, Debug)]
pub enum Step {
    /// Declares a variable. No name is declared twice.
    Let(Name, Expr),
    /// Evaluates an expression.
    Do(Expr),
    /// Evaluates an expression. If that fails, catches the error in the script, and calls the
    /// builtin `caught` with its message as a string.
    Try(Expr),
    /// Sets a property of the object in a variable.
    SetProperty(Name, Name, Expr),
    /// The `[]=` of the object in a variable, with a key and a value.
    SetIndex(Name, Expr, Expr),
    /// Runs steps for each item of an iterator that a builtin returned.
    ForIn(Name, Expr, Vec<Step>),
    /// Runs steps for each item of an object that has a `#[builtin(iter)]`.
    ForOver(Name, Expr, Vec<Step>),
    /// Declares a variable for each of a call's several results.
    LetAll(Vec<Name>, Expr),
    /// Ends a function with several results. It is the last step.
    ReturnAll(Vec<Expr>),
    /// Adds an item to the list in a variable, in the host's own way.
    Push(Name, Expr),
    /// Drops the last item of the list in a variable, in the host's own way.
    Pop(Name),
    /// Raises the host's own error with this message. It is the last step of its function.
    Raise(&'static str),
    /// Ends a function or the program. It is the last step.
    Return(Expr),
}

macro_rules! from {
    ($($source:ty => $variant:ident),*) => {$(
        impl From<$source> for Expr {
            fn from(value: $source) -> Self {
                Self::$variant(value)
            }
        }
    )*};
}

from!(bool => Bool, i64 => Int, f64 => Float, &'static str => Str);
