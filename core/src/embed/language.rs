//! All that differs between languages in what an install gives their scripts.

use super::Operator::{self, *};

/// How a language spells names and operators, and what it can make of members and constants.
///
/// An adapter and its editor definitions pass the same one to
/// [`Selection::layout_for`](super::Selection::layout_for), and so agree. For another language,
/// pass its reserved words to [`Selection::layout`](super::Selection::layout).
///
/// ```
/// use primop::embed::{Language, Operator};
///
/// assert!(Language::LUA.is_reserved("end") && !Language::PYTHON.is_reserved("end"));
/// assert_eq!(Language::PYTHON.operator_name(Operator::Add), Some("__add__"));
/// assert_eq!(Language::PYTHON.reflected_name(Operator::Add), Some("__radd__"));
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Language {
    is_reserved: fn(&str) -> bool,
    operators: &'static [(Operator, &'static str)],
    reflected: &'static [(Operator, &'static str)],
    pub(super) shared_name: SharedName,
    pub(super) operator_methods: OperatorMethods,
    /// The methods and the properties that stand for operators which have no syntax.
    pub(super) methods_for: &'static [(Operator, &'static str)],
    pub(super) getters_for: &'static [(Operator, &'static str)],
    pub(super) made_once: MadeOnce,
    /// Whether `x.f()` and `f(x)` are one call, so that a function must hold the methods of its name.
    pub(super) has_uniform_calls: bool,
}

/// What scripts get for a name that is both a method and a property.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum SharedName {
    /// The VM tells a call from a read.
    Both,
    Getter,
    Method,
}

/// Whether an operator is also a method, with its symbol for a name.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum OperatorMethods {
    Never,
    Always,
    /// `list["#"]` must not find an operator where `[]` could answer.
    UnlessIndexed,
}

/// Which values are made at install, and not for each reader.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum MadeOnce {
    /// Those without an owner, since a plain table of globals cannot run a getter.
    Ownerless,
    /// Constants that are a truth value, a number or text.
    Primitives,
    /// Constants that hold no collection, which a script could change for all others.
    WithoutCollections,
    /// Constants and pure getters, since reading a value copies it.
    Pure,
}

impl Language {
    pub(super) const PLAIN: Self = Self {
        is_reserved: |_| false,
        operators: &[],
        reflected: &[],
        shared_name: SharedName::Both,
        operator_methods: OperatorMethods::Never,
        methods_for: &[],
        getters_for: &[],
        made_once: MadeOnce::Ownerless,
        has_uniform_calls: false,
    };

    /// Lua and Luau. It reserves the keywords of 5.1 to 5.4, so that a script needs no change
    /// between them.
    #[rustfmt::skip]
    pub const LUA: Self = Self {
        is_reserved: |word| matches!(word,
            "_ENV" | "and" | "break" | "do" | "else" | "elseif" | "end" | "false" | "for"
            | "function" | "goto" | "if" | "in" | "local" | "nil" | "not" | "or" | "repeat"
            | "return" | "then" | "true" | "until" | "while"),
        operators: &[
            (Add, "__add"), (Subtract, "__sub"), (Negate, "__unm"), (Multiply, "__mul"),
            (Divide, "__div"), (FloorDivide, "__idiv"), (Remainder, "__mod"), (Power, "__pow"),
            (And, "__band"), (Or, "__bor"), (Xor, "__bxor"), (Invert, "__bnot"),
            (ShiftLeft, "__shl"), (ShiftRight, "__shr"), (Concat, "__concat"), (Length, "__len"),
            (Call, "__call"), (Equal, "__eq"), (Less, "__lt"), (LessOrEqual, "__le"),
        ],
        shared_name: SharedName::Getter,
        operator_methods: OperatorMethods::UnlessIndexed,
        ..Self::PLAIN
    };

    /// JavaScript. It reserves the words that cannot name a function in strict code.
    #[rustfmt::skip]
    pub const JAVASCRIPT: Self = Self {
        is_reserved: |word| matches!(word,
            "Infinity" | "NaN" | "arguments" | "await" | "break" | "case" | "catch" | "class"
            | "const" | "continue" | "debugger" | "default" | "delete" | "do" | "else" | "enum"
            | "eval" | "export" | "extends" | "false" | "finally" | "for" | "function"
            | "globalThis" | "if" | "implements" | "import" | "in" | "instanceof" | "interface"
            | "let" | "new" | "null" | "package" | "private" | "protected" | "public" | "return"
            | "static" | "super" | "switch" | "this" | "throw" | "true" | "try" | "typeof"
            | "undefined" | "var" | "void" | "while" | "with" | "yield"),
        shared_name: SharedName::Method,
        operator_methods: OperatorMethods::Always,
        getters_for: &[(Length, "length")],
        made_once: MadeOnce::Primitives,
        ..Self::PLAIN
    };

    /// Rhai. It also reserves each name without a letter after its underscores, such as `_1`.
    #[rustfmt::skip]
    pub const RHAI: Self = Self {
        is_reserved: |word| matches!(word,
            "Fn" | "as" | "async" | "await" | "break" | "call" | "case" | "catch" | "const"
            | "continue" | "curry" | "debug" | "default" | "do" | "else" | "eval" | "export"
            | "false" | "fn" | "for" | "go" | "goto" | "if" | "import" | "in" | "is" | "is_def_fn"
            | "is_def_var" | "is_shared" | "let" | "loop" | "match" | "module" | "new" | "nil"
            | "null" | "package" | "print" | "private" | "protected" | "public" | "return"
            | "shared" | "spawn" | "static" | "super" | "switch" | "sync" | "this" | "thread"
            | "throw" | "true" | "try" | "type_of" | "until" | "use" | "var" | "void" | "while"
            | "with" | "yield")
            || !word.trim_start_matches('_').starts_with(char::is_alphabetic),
        // Any other operator is a function with its symbol for a name.
        operators: &[(Get, "index$get$"), (Set, "index$set$")],
        // Rhai keeps `call` for function pointers.
        methods_for: &[(Length, "len"), (Call, "call_")],
        getters_for: &[(Length, "len")],
        made_once: MadeOnce::Pure,
        has_uniform_calls: true,
        ..Self::PLAIN
    };

    /// Python.
    #[rustfmt::skip]
    pub const PYTHON: Self = Self {
        is_reserved: |word| matches!(word,
            "False" | "None" | "True" | "and" | "as" | "assert" | "async" | "await" | "break"
            | "class" | "continue" | "def" | "del" | "elif" | "else" | "except" | "finally" | "for"
            | "from" | "global" | "if" | "import" | "in" | "is" | "lambda" | "nonlocal" | "not"
            | "or" | "pass" | "raise" | "return" | "try" | "while" | "with" | "yield"),
        operators: &[
            (Get, "__getitem__"), (Set, "__setitem__"), (Length, "__len__"), (Call, "__call__"),
            (Negate, "__neg__"), (Plus, "__pos__"), (Invert, "__invert__"),
            (Add, "__add__"), (Subtract, "__sub__"), (Multiply, "__mul__"),
            (Divide, "__truediv__"), (FloorDivide, "__floordiv__"), (Remainder, "__mod__"),
            (Power, "__pow__"), (MatrixMultiply, "__matmul__"), (And, "__and__"), (Or, "__or__"),
            (Xor, "__xor__"), (ShiftLeft, "__lshift__"), (ShiftRight, "__rshift__"),
            (Equal, "__eq__"), (NotEqual, "__ne__"), (Less, "__lt__"), (LessOrEqual, "__le__"),
            (Greater, "__gt__"), (GreaterOrEqual, "__ge__"),
        ],
        reflected: &[
            (Add, "__radd__"), (Subtract, "__rsub__"), (Multiply, "__rmul__"),
            (Divide, "__rtruediv__"), (FloorDivide, "__rfloordiv__"), (Remainder, "__rmod__"),
            (Power, "__rpow__"), (MatrixMultiply, "__rmatmul__"), (And, "__rand__"),
            (Or, "__ror__"), (Xor, "__rxor__"), (ShiftLeft, "__rlshift__"),
            (ShiftRight, "__rrshift__"),
        ],
        shared_name: SharedName::Method,
        made_once: MadeOnce::WithoutCollections,
        ..Self::PLAIN
    };

    /// Whether the language keeps this word for itself.
    pub fn is_reserved(&self, word: &str) -> bool {
        (self.is_reserved)(word)
    }

    /// Each operator that the VM looks up under a special name, with that name.
    pub fn operators(&self) -> impl Iterator<Item = (Operator, &'static str)> + use<> {
        self.operators.iter().copied()
    }

    /// The special name of an operator, if it has one.
    pub fn operator_name(&self, operator: Operator) -> Option<&'static str> {
        name_in(self.operators, operator)
    }

    /// The special name that the VM looks up on the right operand, if that is another. For a
    /// comparison, use the name of its [mirror](Operator::mirror).
    pub fn reflected_name(&self, operator: Operator) -> Option<&'static str> {
        name_in(self.reflected, operator)
    }
}

fn name_in(table: &[(Operator, &'static str)], operator: Operator) -> Option<&'static str> {
    table.iter().find(|(listed, _)| *listed == operator).map(|(_, name)| *name)
}
