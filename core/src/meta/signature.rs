use super::{Class, unindent};
use crate::__private::{Definition, ParamDefinition, Presence, Reads};
use crate::prepared::Prepare;
use crate::{Dialect, Kind, Type, Value};
use alloc::borrow::ToOwned;
use alloc::boxed::Box;
use alloc::string::{String, ToString};
use core::fmt::{self, Display, Formatter};

/// The parameters and result of one overload, as scripts see them.
///
/// It displays with its dialect's type names, as in
/// `(text: str, width: int = 8, ...more: any, *, fill: char = " ") -> str`, where the parameters
/// after `*` are given by keyword only.
#[derive(Debug)]
pub struct Signature {
    /// The positional ones, then any `Rest`, then the keyword-only ones.
    params: Box<[Param]>,
    positional: usize,
    required: usize,
    definition: &'static Definition,
    rules: &'static Dialect,
}

/// One parameter of a [`Signature`]. State parameters are not listed.
#[derive(Debug)]
pub struct Param {
    name: &'static str,
    default_source: &'static str,
    doc: &'static str,
    definition: &'static ParamDefinition,
}

impl Signature {
    pub(super) fn new(
        definition: &'static Definition,
        mut next_text: impl FnMut() -> &'static str,
        rules: &'static Dialect,
    ) -> Self {
        let param = |definition| Param {
            name: next_text(),
            default_source: next_text(),
            doc: next_text(),
            definition,
        };
        let params: Box<[_]> = definition.params.iter().map(param).collect();
        let positional = params.iter().take_while(|p| !p.is_named() && !p.is_rest()).count();
        let required = params[..positional].iter().filter(|param| param.is_required()).count();
        Self { params, positional, required, definition, rules }
    }

    /// The positional parameters, then any [`Rest`](crate::Rest), then the keyword-only ones.
    #[inline]
    pub fn params(&self) -> &[Param] {
        &self.params
    }

    /// The type of the result.
    pub fn returns(&self) -> Type {
        self.definition.returns.ty
    }

    /// Whether the function returns a `Result`, and so may refuse well-typed arguments.
    pub fn is_fallible(&self) -> bool {
        self.definition.returns.is_fallible
    }

    /// The fewest positional arguments in a call without keywords.
    #[inline]
    pub fn min_args(&self) -> usize {
        self.required
    }

    /// The most positional arguments, or `None` if there is a [`Rest`](crate::Rest).
    #[inline]
    pub fn max_args(&self) -> Option<usize> {
        self.rest().is_none().then_some(self.positional)
    }

    /// The parameter that takes the positional argument at `index`, counted from 0.
    #[inline]
    pub fn param_at(&self, index: usize) -> Option<&Param> {
        self.positional().get(index).or_else(|| self.rest())
    }

    #[inline]
    pub(crate) fn positional(&self) -> &[Param] {
        &self.params[..self.positional]
    }

    #[inline]
    pub(crate) fn rest(&self) -> Option<&Param> {
        self.params.get(self.positional).filter(|param| param.is_rest())
    }

    pub(crate) fn required_keywords(&self) -> impl Iterator<Item = &Param> {
        self.params[self.positional..].iter().filter(|param| param.is_required())
    }

    /// The parameter that a keyword names, with its index.
    #[inline]
    pub(crate) fn keyword(&self, name: &str) -> Option<(usize, &Param)> {
        let is_it = |param: &Param| self.rules.is_same_name(param.name, name) && !param.is_rest();
        self.params.iter().enumerate().find(|(_, param)| is_it(param))
    }

    #[inline]
    pub(crate) fn rules(&self) -> &'static Dialect {
        self.rules
    }
}

impl Param {
    /// The name in scripts: by default the Rust one, without `r#` or leading underscores.
    #[inline]
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// The doc comment, as Markdown.
    pub fn doc(&self) -> String {
        unindent(self.doc)
    }

    /// The type that it accepts; for a [`Rest`](crate::Rest), that of each argument.
    #[inline]
    pub fn ty(&self) -> Type {
        self.definition.ty
    }

    /// Whether every call must give it.
    #[inline]
    pub fn is_required(&self) -> bool {
        self.definition.presence == Presence::Required
    }

    /// Whether it takes all remaining arguments.
    #[inline]
    pub fn is_rest(&self) -> bool {
        self.definition.presence == Presence::Rest
    }

    /// Whether it is a [`Lazy`](crate::Lazy), which a compiler passes unevaluated.
    pub fn is_lazy(&self) -> bool {
        matches!(self.ty().without_nil(), Type::Lazy(_))
    }

    /// Whether it is given by keyword only.
    #[inline]
    pub fn is_named(&self) -> bool {
        self.definition.is_named
    }

    /// Whether it borrows an object to change it, as `&mut T` and `Option<&mut T>` do, or uses one up.
    #[inline]
    pub fn is_mut(&self) -> bool {
        self.definition.is_mut
    }

    /// Whether it uses its object up, as `self` does on a type that is not `Clone`.
    pub fn uses_up(&self) -> bool {
        self.definition.uses_up
    }

    /// Whether its type is known to refuse every value of this kind and class.
    pub(crate) fn refuses(&self, kind: Kind, class: Option<&Class>) -> bool {
        self.definition.ahead.and_then(|it| it.refuses).is_some_and(|refuses| refuses(kind, class))
    }

    /// How it converts a constant, if it is a [`Prepared`](crate::Prepared).
    pub(crate) fn prepare(&self) -> Option<Prepare> {
        self.definition.ahead?.prepare
    }

    /// The default, if there is one and it is a constant that scripts can hold.
    pub fn default_value(&self) -> Option<Value> {
        self.definition.default_value?()
    }

    /// The default as a literal or, where it has none, as the Rust expression that computes it.
    pub fn default_text(&self) -> Option<String> {
        let literal = self.default_value().map(|value| value.to_string());
        let has_default = self.definition.presence == Presence::Defaulted;
        has_default.then(|| literal.unwrap_or_else(|| self.default_source.to_owned()))
    }

    #[inline]
    pub(crate) fn has_default(&self) -> bool {
        self.definition.presence == Presence::Defaulted
    }

    /// Whether the wrapper reads it from its slot alone, which must then be coerced already.
    #[inline]
    pub(crate) fn is_read_from_slot(&self) -> bool {
        matches!(self.definition.reads, Reads::Copy | Reads::Borrow | Reads::BorrowMut)
    }

    #[inline]
    pub(super) fn needs_no_vm(&self) -> bool {
        let is_own = matches!(self.definition.reads, Reads::Own);
        self.is_read_from_slot() || (is_own && matches!(self.ty().without_nil(), Type::Any))
    }

    /// Whether it takes a list or a map of any values, and not as a view.
    #[inline]
    pub(super) fn is_collection_of_any(&self) -> bool {
        self.ty().without_nil().is_collection_of_any()
            && !matches!(self.definition.reads, Reads::InPlace)
    }

    /// Whether it may give the builtin a function to call in place, and not just one to keep.
    pub(super) fn lends_function(&self) -> bool {
        let mut has_function = false;
        self.ty().walk(&mut |ty| has_function |= ty.kind() == Some(crate::Kind::Function));
        has_function && matches!(self.definition.reads, Reads::InPlace | Reads::View)
    }
}

impl Display for Signature {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let first_named = self.params.iter().position(Param::is_named);
        f.write_str("(")?;
        for (index, param) in self.params.iter().enumerate() {
            let comma = if index > 0 { ", " } else { "" };
            let star = if Some(index) == first_named { "*, " } else { "" };
            let dots = if param.is_rest() { "..." } else { "" };
            write!(f, "{comma}{star}{dots}{}: {}", param.name, param.ty().display_in(self.rules))?;
            if let Some(default) = param.default_text() {
                write!(f, " = {default}")?;
            }
        }
        write!(f, ") -> {}", self.returns().display_in(self.rules))
    }
}
