//! The operators that languages have syntax for.

/// An operator that at least one language has syntax for.
///
/// A builtin's symbol may be any text. One that is not listed here is found only by
/// [`Member::operator`](super::Member::operator).
///
/// ```
/// use primop::embed::{Language, Operator};
///
/// assert_eq!(Operator::Less.symbol(), "<");
/// assert_eq!(Operator::Less.mirror(), Some(Operator::Greater));
/// assert_eq!(Language::LUA.operator_name(Operator::Negate), Some("__unm"));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Operator {
    /// `a + b`
    Add,
    /// `a - b`
    Subtract,
    /// `a * b`
    Multiply,
    /// `a / b`
    Divide,
    /// `a // b`
    FloorDivide,
    /// `a % b`
    Remainder,
    /// `a ** b`
    Power,
    /// `a @ b`
    MatrixMultiply,
    /// `a & b`
    And,
    /// `a | b`
    Or,
    /// `a ^ b`
    Xor,
    /// `a << b`
    ShiftLeft,
    /// `a >> b`
    ShiftRight,
    /// `a .. b`
    Concat,
    /// `a == b`
    Equal,
    /// `a != b`
    NotEqual,
    /// `a < b`
    Less,
    /// `a <= b`
    LessOrEqual,
    /// `a > b`
    Greater,
    /// `a >= b`
    GreaterOrEqual,
    /// `-a`
    Negate,
    /// `+a`
    Plus,
    /// `~a`
    Invert,
    /// `a[key]`
    Get,
    /// `a[key] = value`
    Set,
    /// `#a`
    Length,
    /// `a(..)`
    Call,
}

/// Where an object stands among an operator's operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[allow(clippy::exhaustive_enums, reason = "an operator has no third side")]
pub enum Side {
    /// It is the first operand, or the only one.
    Left,
    /// It is the second of two.
    Right,
}

impl Operator {
    /// Those that belong to their first operand alone, however many follow.
    pub(super) const OWN: [Self; 4] = [Self::Get, Self::Set, Self::Length, Self::Call];

    /// The symbol in `#[builtin(operator = "..")]`. [`Negate`](Self::Negate) and
    /// [`Plus`](Self::Plus) share theirs with an operator of two operands.
    pub const fn symbol(self) -> &'static str {
        match self {
            Self::Add | Self::Plus => "+",
            Self::Subtract | Self::Negate => "-",
            Self::Multiply => "*",
            Self::Divide => "/",
            Self::FloorDivide => "//",
            Self::Remainder => "%",
            Self::Power => "**",
            Self::MatrixMultiply => "@",
            Self::And => "&",
            Self::Or => "|",
            Self::Xor => "^",
            Self::ShiftLeft => "<<",
            Self::ShiftRight => ">>",
            Self::Concat => "..",
            Self::Equal => "==",
            Self::NotEqual => "!=",
            Self::Less => "<",
            Self::LessOrEqual => "<=",
            Self::Greater => ">",
            Self::GreaterOrEqual => ">=",
            Self::Invert => "~",
            Self::Get => "[]",
            Self::Set => "[]=",
            Self::Length => "#",
            Self::Call => "()",
        }
    }

    /// The comparison that gives the same answer with its operands swapped.
    pub const fn mirror(self) -> Option<Self> {
        Some(match self {
            Self::Equal | Self::NotEqual => self,
            Self::Less => Self::Greater,
            Self::Greater => Self::Less,
            Self::LessOrEqual => Self::GreaterOrEqual,
            Self::GreaterOrEqual => Self::LessOrEqual,
            _ => return None,
        })
    }

    /// How many operands it has, the object included. A call has any number.
    pub const fn operands(self) -> Option<usize> {
        match self {
            Self::Negate | Self::Plus | Self::Invert | Self::Length => Some(1),
            Self::Set => Some(3),
            Self::Call => None,
            _ => Some(2),
        }
    }
}
