mod arguments;
mod cause;

pub use arguments::ArgCounts;
pub(crate) use cause::Ticket;

use crate::dialect::DEFAULT_RULES;
use crate::meta::Param;
use crate::{Dialect, Entry, Type, Value};
use alloc::borrow::ToOwned;
use alloc::boxed::Box;
use alloc::string::{String, ToString};
use alloc::vec::Vec;
use core::error::Error as StdError;
use core::fmt::{self, Display};

/// A result whose error is primop's unless you name another.
pub type Result<T, E = Error> = core::result::Result<T, E>;

/// Why a call, a look-up or a registry failed. One pointer wide, `Send` and `Sync`.
///
/// A builtin may return any error type. Return this one, or implement `From<YourError>` for it, to
/// choose the kind, blame an argument or carry a code:
///
/// ```
/// use primop::{Context, Error, Registry, builtin};
///
/// #[builtin]
/// fn divide(a: i64, b: i64) -> Result<i64, Error> {
///     a.checked_div(b).ok_or_else(|| Error::value("cannot divide").at(2).with_code("E_DIV"))
/// }
///
/// let registry = Registry::collect()?;
/// let divide = registry.lookup("default", "divide")?;
/// let error = divide.call(&mut Context::new(), &[1.into(), 0.into()]).unwrap_err();
/// assert_eq!(error.to_string(), "divide: argument 2 (b): cannot divide");
/// assert_eq!(error.code(), Some("E_DIV"));
/// # Ok::<(), Error>(())
/// ```
pub struct Error(Box<Inner>);

struct Inner {
    kind: ErrorKind,
    detail: String,
    /// The detail continues a sentence about the value, as in "must be int".
    is_predicate: bool,
    /// The types fit none of several overloads.
    fits_no_overload: bool,
    /// The detail was made from the source, and adds nothing to it.
    is_carrier: bool,
    builtin: Option<String>,
    parameter: Option<&'static str>,
    position: Option<usize>,
    counts: Option<ArgCounts>,
    expected: Vec<Type>,
    /// Those of the builtin that raised it.
    rules: &'static Dialect,
    found: Option<String>,
    path: Vec<Step>,
    code: Option<String>,
    dialect_wording: Option<String>,
    source: Option<Box<dyn StdError + Send + Sync>>,
}

/// The broad cause of an [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// Too few or too many arguments, or a wrong keyword.
    Arity,
    /// An argument of the wrong type, or no single overload that fits.
    Type,
    /// The right types, but a refused value. Also a builtin's own errors and exceeded limits.
    Value,
    /// No such builtin, dialect or type.
    Unknown,
    /// State that is missing, or state or an object that is already in use.
    State,
    /// The host cannot hold a value or carry out an operation.
    Unsupported,
    /// A script function failed when it was called back.
    Script,
    /// The definitions do not make a registry: a clash, or nothing to replace.
    Registry,
}

impl ErrorKind {
    /// The kind as a lower-case word, such as `arity`.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Arity => "arity",
            Self::Type => "type",
            Self::Value => "value",
            Self::Unknown => "unknown",
            Self::State => "state",
            Self::Unsupported => "unsupported",
            Self::Script => "script",
            Self::Registry => "registry",
        }
    }
}

impl Display for ErrorKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// One step on the way from an argument to the value inside it that was refused.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Step {
    /// An item of a list, counted from 0.
    Index(usize),
    /// An entry of a map or a field of a record. The key is written as a literal.
    Key(String),
    /// What a function returned when it was called back.
    Result,
}

impl Error {
    /// An error of any kind.
    #[cold]
    pub fn new(kind: ErrorKind, detail: impl Display) -> Self {
        Self::from_string(kind, detail.to_string())
    }

    /// An error of kind [`ErrorKind::Value`]: the usual way for a builtin to refuse a call.
    #[cold]
    pub fn value(detail: impl Display) -> Self {
        Self::new(ErrorKind::Value, detail)
    }

    fn from_string(kind: ErrorKind, detail: String) -> Self {
        Self(Box::new(Inner {
            kind,
            detail,
            is_predicate: false,
            fits_no_overload: false,
            is_carrier: false,
            builtin: None,
            parameter: None,
            position: None,
            counts: None,
            expected: Vec::new(),
            rules: &DEFAULT_RULES,
            found: None,
            path: Vec::new(),
            code: None,
            dialect_wording: None,
            source: None,
        }))
    }

    /// An error whose detail continues a sentence about the value at fault.
    #[cold]
    pub(crate) fn predicate(kind: ErrorKind, detail: fmt::Arguments<'_>) -> Self {
        let mut error = Self::new(kind, detail);
        error.0.is_predicate = true;
        error
    }

    #[cold]
    pub(crate) fn mismatch(expected: Type, found: &str, dialect: &Dialect) -> Self {
        let wanted = expected.display_in(dialect);
        let mut error =
            Self::predicate(ErrorKind::Type, format_args!("must be {wanted}, not {found}"));
        error.0.found = Some(found.to_owned());
        error.expecting(expected)
    }

    pub(crate) fn with_note(mut self, note: &str) -> Self {
        self.0.detail.push_str(note);
        self
    }

    /// Adds a note to the sentence, before any list of overloads.
    pub(crate) fn with_hint(mut self, hint: &str) -> Self {
        let detail = &mut self.0.detail;
        detail.insert_str(detail.find("; the candidates are:").unwrap_or(detail.len()), hint);
        self
    }

    pub(crate) fn fitting_no_overload(mut self) -> Self {
        self.0.fits_no_overload = true;
        self
    }

    /// Says which type was wanted. An error of kind [`ErrorKind::Type`] is then a
    /// [mismatch](Self::is_mismatch).
    #[must_use]
    pub fn expecting(mut self, expected: Type) -> Self {
        self.0.expected = alloc::vec![expected];
        self
    }

    /// Blames the argument at `position`, counted from 1 with a receiver included.
    #[must_use]
    pub fn at(mut self, position: usize) -> Self {
        if self.0.builtin.is_none() && position > 0 {
            self.0.position = Some(position);
            self.0.parameter = None;
        }
        self
    }

    /// Says that the fault lies one `step` inside a value. Add the innermost step first.
    #[must_use]
    pub fn within(mut self, step: Step) -> Self {
        if self.0.builtin.is_none() {
            self.0.path.insert(0, step);
        }
        self
    }

    /// Sets the code that scripts see, in place of the dialect's code for this kind.
    #[must_use]
    pub fn with_code(mut self, code: impl Into<String>) -> Self {
        self.0.code = Some(code.into());
        self
    }

    /// Keeps the underlying error, to be found through [`core::error::Error::source`] and
    /// [`causes`](Self::causes).
    #[must_use]
    pub fn with_source(mut self, source: impl Into<Box<dyn StdError + Send + Sync>>) -> Self {
        self.0.source = Some(source.into());
        self.0.is_carrier = false;
        self
    }

    /// Names the builtin that failed and applies its dialect's code and wording. An error that
    /// comes from a nested call keeps naming the builtin that raised it.
    #[cold]
    pub(crate) fn raised_by(
        mut self,
        name: &str,
        entry: Option<&Entry>,
        rules: &'static Dialect,
    ) -> Self {
        if self.0.builtin.is_some() {
            return self;
        }
        self.0.builtin = Some(name.to_owned());
        self.0.rules = rules;
        if let (Some(position), Some(entry), None) = (self.0.position, entry, self.0.parameter) {
            self.0.parameter = entry.signature().param_at(position - 1).map(|param| param.name());
        }
        if self.0.code.is_none() {
            self.0.code = rules.code_for(self.0.kind).map(str::to_owned);
        }
        self.0.dialect_wording = rules.word(&self);
        self
    }

    /// Blames the parameter at `index` of its signature. A keyword-only one has no position.
    pub(crate) fn at_param(mut self, index: usize, param: &Param) -> Self {
        if self.0.builtin.is_none() {
            self.0.position = (!param.is_named()).then_some(index + 1);
            self.0.parameter = Some(param.name());
        }
        self
    }

    /// The broad cause.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// The cause alone, without the builtin, the argument or the dialect's wording.
    pub fn detail(&self) -> &str {
        &self.0.detail
    }

    /// The name by which the failed builtin was called.
    pub fn builtin(&self) -> Option<&str> {
        self.0.builtin.as_deref()
    }

    /// The name of the parameter at fault.
    pub fn parameter(&self) -> Option<&str> {
        self.0.parameter
    }

    /// The position of the argument at fault, counted from 1 with a receiver included.
    pub fn position(&self) -> Option<usize> {
        self.0.position
    }

    /// The type that was wanted: the first, if there are [several](Self::expected_types).
    pub fn expected(&self) -> Option<Type> {
        self.0.expected.first().copied()
    }

    /// The dialect's name for the type that was given.
    pub fn found(&self) -> Option<&str> {
        self.0.found.as_deref()
    }

    /// The way from the argument to the refused value inside it, outermost step first.
    pub fn path(&self) -> &[Step] {
        &self.0.path
    }

    /// The code that scripts see, such as `E_TYPE`.
    pub fn code(&self) -> Option<&str> {
        self.0.code.as_deref()
    }

    /// Whether whole arguments were of the wrong types, and not something inside one. A language
    /// may then try the operator of the other operand.
    pub fn is_mismatch(&self) -> bool {
        let Inner { kind, path, expected, fits_no_overload, .. } = &*self.0;
        *kind == ErrorKind::Type && path.is_empty() && (!expected.is_empty() || *fits_no_overload)
    }

    /// The properties of a script's exception, by name: `kind`, `code`, `builtin`, `parameter` and
    /// `position`. Those that the error lacks are nil.
    pub fn fields(&self) -> impl Iterator<Item = (&'static str, Value)> + use<> {
        let text = |text: Option<&str>| text.map_or(Value::Nil, Value::from);
        let position = self.position().and_then(|position| Value::try_from(position).ok());
        [
            ("kind", self.kind().name().into()),
            ("code", text(self.code())),
            ("builtin", text(self.builtin())),
            ("parameter", text(self.parameter())),
            ("position", position.unwrap_or_default()),
        ]
        .into_iter()
    }

    /// The message with its causes, and then any code in brackets, for a language whose errors are
    /// only text.
    pub fn message_with_code(&self) -> String {
        match self.code() {
            Some(code) => alloc::format!("{self:#} [{code}]"),
            None => alloc::format!("{self:#}"),
        }
    }

    fn write_message(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(wording) = &self.0.dialect_wording {
            return f.write_str(wording);
        }
        if let Some(builtin) = &self.0.builtin {
            write!(f, "{builtin}: ")?;
        }
        if !self.fits_no_overload() && self.write_subject(f)? {
            f.write_str(if self.0.is_predicate { " " } else { ": " })?;
        }
        f.write_str(&self.0.detail)
    }

    /// Writes what the error is about, and returns whether there was anything to say.
    fn write_subject(&self, f: &mut fmt::Formatter<'_>) -> Result<bool, fmt::Error> {
        const STEPS_SHOWN: usize = 8;
        let Inner { position, parameter, path, is_predicate, .. } = &*self.0;
        let (path, is_result) = match path.split_first() {
            Some((Step::Result, inside)) => (inside, true),
            _ => (&path[..], false),
        };
        if is_result {
            f.write_str("the result of ")?;
        }
        match (position, parameter) {
            (Some(position), Some(name)) => write!(f, "argument {position} ({name})")?,
            (Some(position), None) => write!(f, "argument {position}")?,
            (None, Some(name)) => write!(f, "argument `{name}`")?,
            (None, None) if is_result => f.write_str("a function")?,
            (None, None) if *is_predicate || !path.is_empty() => f.write_str("the value")?,
            (None, None) => return Ok(false),
        }
        if !path.is_empty() {
            f.write_str(" at ")?;
        }
        for step in path.iter().take(STEPS_SHOWN) {
            match step {
                Step::Index(index) => write!(f, "[{index}]")?,
                Step::Key(key) => write!(f, "[{key}]")?,
                Step::Result => f.write_str("()")?,
            }
        }
        if path.len() > STEPS_SHOWN {
            f.write_str("...")?;
        }
        Ok(true)
    }
}

impl Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.write_message(f)?;
        if f.alternate() {
            self.causes().try_for_each(|cause| write!(f, ": {cause}"))?;
        }
        Ok(())
    }
}

// `main` and `unwrap` print this form, so it is the message and not a dump of fields.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.code() {
            Some(code) => write!(f, "{self:#} ({} error, {code})", self.kind()),
            None => write!(f, "{self:#} ({} error)", self.kind()),
        }
    }
}

impl StdError for Error {
    fn source(&self) -> Option<&(dyn StdError + 'static)> {
        self.0.source.as_deref().map(|source| source as _)
    }
}

impl From<core::convert::Infallible> for Error {
    fn from(never: core::convert::Infallible) -> Self {
        match never {}
    }
}
