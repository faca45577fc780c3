use crate::meta::Class;
use crate::registry::folded::{FOLDING, Folding};
use crate::{Error, ErrorKind, Kind, Result, Type, Value, ValueView};
use alloc::string::String;

/// The rules of a dialect: its coercions, type names, error codes and wording.
///
/// A dialect needs no rules. Without them an integer passes as a float where that is exact, and
/// nothing else converts. Put rules in a `static` and announce it with
/// [`dialect!`](crate::dialect!).
///
/// ```
/// use primop::{Context, Dialect, ErrorKind, FloatToInt, Kind, Registry, builtin};
///
/// static BASIC: Dialect = Dialect::new("basic")
///     .with_float_to_int(FloatToInt::Truncate)
///     .with_type_names(&[(Kind::Int, "INTEGER"), (Kind::Str, "STRING")])
///     .with_error_codes(&[(ErrorKind::Type, "13")]);
/// primop::dialect!(BASIC);
///
/// #[builtin(dialect = "basic")]
/// fn twice(n: i32) -> i64 {
///     i64::from(n) * 2
/// }
///
/// let registry = Registry::collect()?;
/// let twice = registry.lookup("basic", "twice")?;
/// assert_eq!(twice.call(&mut Context::new(), &[2.9.into()])?, 4.into());
/// let error = twice.call(&mut Context::new(), &["x".into()]).unwrap_err();
/// assert_eq!(error.to_string(), "twice: argument 1 (n) must be INTEGER, not STRING");
/// assert_eq!(error.code(), Some("13"));
/// # Ok::<(), primop::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Dialect {
    name: &'static str,
    doc: &'static str,
    int_to_float: IntToFloat,
    /// `None` leaves it to the host.
    float_to_int: Option<FloatToInt>,
    has_strict_nil: bool,
    /// `None` if case matters.
    folding: Option<&'static Folding>,
    coercions: &'static [Coercion],
    type_names: &'static [(Kind, &'static str)],
    type_wording: Option<TypeWording>,
    error_codes: &'static [(ErrorKind, &'static str)],
    wording: Option<fn(&Error) -> Option<String>>,
    classes: &'static [&'static Class],
}

type TypeWording = fn(Type, &mut dyn FnMut(Type) -> String) -> Option<String>;

/// Whether an integer passes where a float is wanted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum IntToFloat {
    /// It is a type error.
    Never,
    /// It passes if a float holds it exactly. This is the default.
    Exact,
    /// It becomes the nearest float.
    Nearest,
}

/// Whether a float passes where an integer is wanted. One outside the 64-bit range never does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum FloatToInt {
    /// It is a type error. This is the default.
    Never,
    /// It passes if it has no fraction.
    Whole,
    /// Its fraction is dropped.
    Truncate,
}

/// A dialect's own conversion, such as from a float to a vector.
///
/// ```
/// use primop::{Coercion, Dialect, Kind, Type, Value};
///
/// static TRUTH_AS_NUMBER: [Coercion; 1] = [Coercion::new(Kind::Bool, Type::INT, |value| {
///     Ok(Value::Int(value.get::<bool>()?.into()))
/// })];
/// static LOOSE: Dialect = Dialect::new("loose").with_coercions(&TRUTH_AS_NUMBER);
/// primop::dialect!(LOOSE);
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Coercion {
    from: Kind,
    to: Type,
    convert: fn(ValueView<'_>) -> Result<Value>,
}

impl Coercion {
    /// Lets values of kind `from` pass where `to` is wanted, by way of `convert`.
    pub const fn new(from: Kind, to: Type, convert: fn(ValueView<'_>) -> Result<Value>) -> Self {
        Self { from, to, convert }
    }

    /// The kind of value that it accepts.
    pub const fn source(&self) -> Kind {
        self.from
    }

    /// The type that it makes.
    pub const fn target(&self) -> Type {
        self.to
    }

    pub(crate) fn apply(&self, value: ValueView<'_>) -> Result<Value> {
        (self.convert)(value)
    }
}

pub(crate) static DEFAULT_RULES: Dialect = Dialect::new("default");

impl Dialect {
    /// The default rules, for the dialect of this name.
    pub const fn new(name: &'static str) -> Self {
        Self {
            name,
            doc: "",
            int_to_float: IntToFloat::Exact,
            float_to_int: None,
            has_strict_nil: false,
            folding: None,
            coercions: &[],
            type_names: &[],
            type_wording: None,
            error_codes: &[],
            wording: None,
            classes: &[],
        }
    }

    /// Describes the dialect to script writers, in Markdown.
    #[must_use]
    pub const fn with_doc(self, doc: &'static str) -> Self {
        Self { doc, ..self }
    }

    /// Sets how integers pass as floats.
    #[must_use]
    pub const fn with_int_to_float(self, int_to_float: IntToFloat) -> Self {
        Self { int_to_float, ..self }
    }

    /// Sets how floats pass as integers, also on a host that takes
    /// [whole floats](crate::Host::WHOLE_FLOATS) for them.
    #[must_use]
    pub const fn with_float_to_int(self, float_to_int: FloatToInt) -> Self {
        Self { float_to_int: Some(float_to_int), ..self }
    }

    /// Makes nil an error where a parameter or field has a default and its type does not take nil.
    /// Without this, and on hosts where [nil is absent](crate::Host::NIL_IS_ABSENT), it stands for
    /// the default.
    #[must_use]
    pub const fn with_strict_nil(self) -> Self {
        Self { has_strict_nil: true, ..self }
    }

    /// Lets the registry find builtins and types, and calls name keywords, in any case of the ASCII
    /// letters. Listings, errors and ids keep the spelling in the source. Two builtins whose names
    /// differ only in case then clash.
    #[must_use]
    pub const fn with_ignored_case(self) -> Self {
        Self { folding: Some(FOLDING), ..self }
    }

    /// Sets further conversions. They are tried last, and never one after another.
    #[must_use]
    pub const fn with_coercions(self, coercions: &'static [Coercion]) -> Self {
        Self { coercions, ..self }
    }

    /// Renames kinds of value in signatures and errors.
    #[must_use]
    pub const fn with_type_names(self, type_names: &'static [(Kind, &'static str)]) -> Self {
        Self { type_names, ..self }
    }

    /// Rewords whole types in signatures and errors, where names for the kinds are not enough. The
    /// function gets a type, and a way to word the types inside it. `None` keeps the default wording.
    ///
    /// ```
    /// use primop::{Dialect, Type};
    ///
    /// static QUERY: Dialect = Dialect::new("query").with_type_wording(|ty, word| match ty {
    ///     Type::Int(_) | Type::Float => Some("number".into()),
    ///     Type::List(item) => Some(format!("array[{}]", word(*item))),
    ///     _ => None,
    /// });
    /// assert_eq!(Type::of::<Vec<f64>>().display_in(&QUERY).to_string(), "array[number]");
    /// ```
    #[must_use]
    pub const fn with_type_wording(
        self,
        wording: fn(Type, &mut dyn FnMut(Type) -> String) -> Option<String>,
    ) -> Self {
        Self { type_wording: Some(wording), ..self }
    }

    /// Gives a code to each error of these kinds that has none of its own.
    #[must_use]
    pub const fn with_error_codes(self, error_codes: &'static [(ErrorKind, &'static str)]) -> Self {
        Self { error_codes, ..self }
    }

    /// Rewords the errors of failed calls. `None` keeps the default wording.
    #[must_use]
    pub const fn with_wording(self, wording: fn(&Error) -> Option<String>) -> Self {
        Self { wording: Some(wording), ..self }
    }

    /// Lists object types that belong to the dialect although no signature names them.
    #[must_use]
    pub const fn with_classes(self, classes: &'static [&'static Class]) -> Self {
        Self { classes, ..self }
    }

    /// The name that builtins give in their `dialect` option.
    pub const fn name(&self) -> &'static str {
        self.name
    }

    /// The description for script writers, in Markdown. It may be empty.
    pub const fn doc(&self) -> &'static str {
        self.doc
    }

    /// How integers pass as floats.
    pub const fn int_to_float(&self) -> IntToFloat {
        self.int_to_float
    }

    /// How floats pass as integers.
    pub const fn float_to_int(&self) -> FloatToInt {
        if let Some(rule) = self.float_to_int { rule } else { FloatToInt::Never }
    }

    /// Whether that rule was set, and so holds on a host that takes whole floats too.
    pub const fn sets_float_to_int(&self) -> bool {
        self.float_to_int.is_some()
    }

    /// Whether [`with_strict_nil`](Self::with_strict_nil) was set.
    pub const fn has_strict_nil(&self) -> bool {
        self.has_strict_nil
    }

    /// Whether [`with_ignored_case`](Self::with_ignored_case) was set.
    pub const fn ignores_case(&self) -> bool {
        self.folding.is_some()
    }

    /// The further conversions.
    pub const fn coercions(&self) -> &'static [Coercion] {
        self.coercions
    }

    /// What the dialect calls a kind of value.
    pub fn type_name(&self, kind: Kind) -> &'static str {
        let renamed = self.type_names.iter().find(|(renamed, _)| *renamed == kind);
        renamed.map_or(kind.name(), |(_, name)| name)
    }

    /// The code that the dialect gives to a kind of error.
    pub fn code_for(&self, kind: ErrorKind) -> Option<&'static str> {
        self.error_codes.iter().find(|(coded, _)| *coded == kind).map(|(_, code)| *code)
    }

    #[inline]
    pub(crate) fn is_same_name(&self, a: &str, b: &str) -> bool {
        if self.ignores_case() { a.eq_ignore_ascii_case(b) } else { a == b }
    }

    #[inline]
    pub(crate) fn folding(&self) -> Option<&'static Folding> {
        self.folding
    }

    pub(crate) fn renamed(&self, name: &'static str) -> Self {
        Self { name, ..*self }
    }

    pub(crate) fn classes(&self) -> &'static [&'static Class] {
        self.classes
    }

    pub(crate) fn word(&self, error: &Error) -> Option<String> {
        self.wording?(error)
    }

    pub(crate) fn word_type(
        &self,
        ty: Type,
        part: &mut dyn FnMut(Type) -> String,
    ) -> Option<String> {
        self.type_wording?(ty, part)
    }

    pub(crate) fn coercion(&self, from: Kind, to: &Type) -> Option<&'static Coercion> {
        self.coercions.iter().find(|coercion| coercion.from == from && coercion.to.provides(to))
    }
}

/// Announces a `static` [`Dialect`], so that registries apply its rules.
#[macro_export]
macro_rules! dialect {
    ($rules:path) => {
        $crate::__private::submit! { $crate::__private::Linked($crate::Library::rules(&$rules)) }
    };
}
