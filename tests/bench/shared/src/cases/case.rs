use crate::harness::{Kind, Row, Side};

/// An argument or an answer.
#[derive(Clone, Debug)]
pub enum Data {
    Nil,
    Bool(bool),
    Int(i64),
    Float(f64),
    /// A decimal of this many hundredths. Only with the `decimal` feature.
    Cents(i64),
    Str(&'static str),
    Bytes(&'static str),
    List(Vec<Data>),
    Map(Vec<(&'static str, Data)>),
    /// A script's function that adds one to its argument.
    AddOne,
    Point(f64, f64),
    Counter(i64),
    /// What `bag(count)` makes.
    Bag(i64),
    /// As an answer: a bag whose field has this value.
    Field(&'static str, Box<Data>),
    /// As an answer: a bag that has this item at this index.
    Item(usize, i64),
}

/// How a script reaches the builtin. A member's receiver is the first argument.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Call {
    Function,
    /// The last argument is a map of keywords.
    Keywords,
    Method,
    Getter,
    Setter,
    Operator,
    Index,
    SetIndex,
    Length,
    /// Calls the object itself.
    Apply,
    /// Turns the object into text.
    Print,
    /// Adds up the items of the iterator that a function returns.
    Loop,
    /// Adds up the items of the object.
    LoopOver,
    /// Calls a function that has two results. The answer is the list of them.
    Several,
}

#[derive(Clone, Debug)]
pub struct Case {
    pub kind: Kind,
    pub what: String,
    pub call: Call,
    pub builtin: &'static str,
    pub args: Vec<Data>,
    /// What the first call gives.
    pub answer: Data,
    /// Whether the answer is instead what the first argument has become.
    pub in_place: bool,
}

impl Case {
    pub fn row(
        self,
        caller: &'static str,
        beside: &'static str,
        sides: impl Fn(&Self) -> [Side; 2] + 'static,
    ) -> Row {
        let items: u64 = self.args.iter().chain([&self.answer]).map(Data::items).sum();
        let (what, kind) = (self.what.clone(), self.kind);
        Row::new(caller, what, beside, move || sides(&self))
            .kind(kind)
            .repeats((2000 / items).clamp(8, 200))
    }
}

impl Data {
    fn items(&self) -> u64 {
        match self {
            Self::List(items) => 1 + items.iter().map(Self::items).sum::<u64>(),
            Self::Map(entries) => 1 + entries.iter().map(|it| it.1.items()).sum::<u64>(),
            _ => 1,
        }
    }
}

macro_rules! from {
    ($($variant:ident($ty:ty)),*) => {$(
        impl From<$ty> for Data {
            fn from(value: $ty) -> Self {
                Self::$variant(value)
            }
        }
    )*};
}

from!(Bool(bool), Int(i64), Float(f64), Str(&'static str));
