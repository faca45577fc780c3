use super::{Reads, Wrapper};
use crate::meta::Class;
use crate::prepared::Prepare;
use crate::{Effects, EntryKind, Kind, Result, Type, Value};
use core::any::Any;

pub(crate) const FIELD_END: &str = "\u{1e}\0";
pub(crate) const ITEM_END: char = '\u{1f}';

/// The constant data of one `#[builtin]`.
pub struct Definition {
    /// All the text in one string, since each pointer costs the binary a relocation.
    ///
    /// `FIELD_END` follows each field: dialects, owner, name, aliases, category, since, deprecation
    /// note, doc; then each parameter's name, default and doc. `ITEM_END` follows each dialect,
    /// each alias, and the note of a deprecated builtin.
    pub text: &'static str,
    pub params: &'static [ParamDefinition],
    pub returns: Returns,
    /// The type of the `impl` block, which names the owner unless the text does.
    pub owner: Option<&'static Type>,
    pub wrapper: Wrapper,
    /// The function's pointer, or an [`Annotated`] that holds it.
    pub typed: &'static (dyn Any + Sync),
    pub file: &'static str,
    pub line: u32,
    pub effects: Effects,
    pub kind: EntryKind,
    pub is_pure: bool,
    pub has_state: bool,
    pub is_iter: bool,
    pub is_constructor: bool,
    pub is_async: bool,
    pub has_scope: bool,
}

impl core::fmt::Debug for Definition {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        write!(f, "{}:{}", self.file, self.line)
    }
}

type ComputeType = fn(&[Type]) -> Result<Type>;

/// The options that few builtins have, kept apart so that they cost the others nothing.
pub struct Annotated {
    pub typed: &'static (dyn Any + Sync),
    pub meta: &'static [&'static (dyn Any + Sync)],
    pub returns: Option<ComputeType>,
}

/// What a parameter's type can do before the call. Few types can do either.
#[derive(Debug)]
pub(crate) struct Ahead {
    pub(crate) refuses: Option<fn(Kind, Option<&Class>) -> bool>,
    pub(crate) prepare: Option<Prepare>,
}

pub struct Returns {
    pub(crate) ty: Type,
    pub(crate) is_fallible: bool,
}

#[derive(Debug)]
pub struct ParamDefinition {
    pub(crate) ty: Type,
    pub(crate) default_value: Option<fn() -> Option<Value>>,
    pub(crate) ahead: Option<&'static Ahead>,
    pub(crate) reads: Reads,
    pub(crate) presence: Presence,
    pub(crate) is_named: bool,
    pub(crate) is_mut: bool,
    pub(crate) uses_up: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Presence {
    Required,
    Defaulted,
    Rest,
}

// Traits decide what is a `Rest`, so these mistakes show only when constants are evaluated.
impl ParamDefinition {
    #[track_caller]
    pub const fn not_last(self) -> Self {
        assert!(
            !matches!(self.presence, Presence::Rest),
            "`Rest` takes all remaining arguments; make it the last positional parameter"
        );
        self
    }

    #[track_caller]
    pub const fn after_default(self) -> Self {
        assert!(
            matches!(self.presence, Presence::Rest),
            "a required parameter cannot follow one with a default; give it a `#[default]` \
             or mark it `#[named]`"
        );
        self
    }

    #[track_caller]
    pub const fn named(self) -> Self {
        assert!(
            !matches!(self.presence, Presence::Rest),
            "`Rest` cannot be `#[named]`; remove the attribute"
        );
        Self { is_named: true, ..self }
    }

    #[track_caller]
    pub const fn defaulted(self, default_value: Option<fn() -> Option<Value>>) -> Self {
        assert!(
            !matches!(self.presence, Presence::Rest),
            "`Rest` is empty by default; remove `#[default]`"
        );
        Self { presence: Presence::Defaulted, default_value, ..self }
    }
}
