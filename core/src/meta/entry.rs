use super::{Signature, unindent};
use crate::__private::{Annotated, Definition, FIELD_END, ITEM_END};
use crate::support::platform::OnceLock;
use crate::{BuiltinId, Closure, Dialect, Effects, Result, Type};
use alloc::borrow::Cow;
use alloc::boxed::Box;
use alloc::format;
use alloc::string::String;
use alloc::sync::Arc;
use core::any::Any;
use core::fmt::{self, Display, Formatter};

/// One overload of a builtin in one dialect, with all that is known about it. Clones are cheap.
///
/// It displays as its qualified name and signature.
///
/// ```
/// use primop::{Registry, builtin};
///
/// /// Pads `text` with spaces.
/// #[builtin(dialect = "report", pure)]
/// fn pad(text: &str, #[default(8)] width: u8) -> String {
///     format!("{text:0$}", width.into())
/// }
///
/// let registry = Registry::collect()?;
/// let entry = registry.iter().find(|entry| entry.dialect() == "report").unwrap();
/// assert_eq!(entry.to_string(), "pad(text: str, width: int = 8) -> str");
/// assert_eq!((entry.doc(), entry.is_pure()), ("Pads `text` with spaces.", true));
/// # Ok::<(), primop::Error>(())
/// ```
#[derive(Clone)]
pub struct Entry(Arc<Inner>);

struct Inner {
    definition: &'static Definition,
    closure: Option<Box<Closure>>,
    rules: &'static Dialect,
    dialect: &'static str,
    owner: Option<&'static str>,
    name: &'static str,
    qualified_name: Cow<'static, str>,
    aliases: &'static str,
    category: &'static str,
    since: &'static str,
    deprecated: &'static str,
    comments: &'static str,
    doc: OnceLock<String>,
    signature: Signature,
}

/// How scripts use an [`Entry`]. Every kind is called the same way, any receiver first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub enum EntryKind {
    /// `f(x)`.
    Function,
    /// `PI`, or `Type.ZERO` if it has an owner. Call it with no arguments.
    Constant,
    /// `x.f(y)`.
    Method,
    /// `x.f`.
    Getter,
    /// `x.f = y`.
    Setter,
    /// `x + y` or `-x`, named by its symbol.
    Operator,
    /// `Type.f(x)`.
    Static,
    /// `Type.f`.
    StaticGetter,
}

impl EntryKind {
    /// The kind in lower-case words, such as `static getter`.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Function => "function",
            Self::Constant => "constant",
            Self::Method => "method",
            Self::Getter => "getter",
            Self::Setter => "setter",
            Self::Operator => "operator",
            Self::Static => "static method",
            Self::StaticGetter => "static getter",
        }
    }

    /// Whether the first parameter is the value that the member belongs to.
    pub const fn has_receiver(self) -> bool {
        matches!(self, Self::Method | Self::Getter | Self::Setter | Self::Operator)
    }
}

/// Where an [`Entry`] was written. It displays as `file:line`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Location {
    file: &'static str,
    line: u32,
}

impl Location {
    /// The source file, as the compiler named it.
    pub const fn file(&self) -> &'static str {
        self.file
    }

    /// The line of the item's name, counted from 1.
    pub const fn line(&self) -> u32 {
        self.line
    }
}

impl Display for Location {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}", self.file, self.line)
    }
}

fn items(list: &'static str) -> impl Iterator<Item = &'static str> {
    list.split_terminator(ITEM_END)
}

impl Entry {
    /// Unpacks a definition into an entry for each of its dialects.
    pub(crate) fn unpack(
        definition: &'static Definition,
        rules_for: impl Fn(&str) -> &'static Dialect,
    ) -> impl Iterator<Item = Self> {
        let dialects = items(definition.text.split(FIELD_END).next().unwrap_or_default());
        dialects.map(move |dialect| Self::new(definition, dialect, rules_for(dialect)))
    }

    /// The entry in one dialect, whether or not the definition names it.
    pub(crate) fn new(
        definition: &'static Definition,
        dialect: &'static str,
        rules: &'static Dialect,
    ) -> Self {
        Self::assemble(definition, None, dialect, rules)
    }

    /// A closure's entry in each of its dialects.
    pub(crate) fn unpack_closure(
        closure: &Closure,
        rules_for: impl Fn(&str) -> &'static Dialect,
    ) -> impl Iterator<Item = Self> {
        let written = items(closure.definition.text.split(FIELD_END).next().unwrap_or_default());
        let dialects = written.filter(|_| closure.dialect.is_none()).chain(closure.dialect);
        dialects.map(move |dialect| {
            Self::assemble(closure.definition, Some(closure.clone()), dialect, rules_for(dialect))
        })
    }

    /// The same entry under other rules.
    pub(crate) fn with_rules(&self, rules: &'static Dialect) -> Self {
        Self::assemble(self.definition(), self.closure().cloned(), self.dialect(), rules)
    }

    fn assemble(
        definition: &'static Definition,
        closure: Option<Closure>,
        dialect: &'static str,
        rules: &'static Dialect,
    ) -> Self {
        let mut fields = definition.text.split(FIELD_END).skip(1);
        let mut next = || fields.next().unwrap_or_default();
        let [owner, name, aliases, category, since, deprecated, comments] =
            core::array::from_fn(|_| next());
        let name = closure.as_ref().and_then(|closure| closure.name).unwrap_or(name);
        let comments = closure.as_ref().and_then(|closure| closure.doc).unwrap_or(comments);
        let signature = Signature::new(definition, next, rules);
        let owner = match owner {
            "" => owner_type(definition, &signature).and_then(|ty| match ty {
                Type::Native(native) => Some(native.name()),
                _ => ty.derived_name().or(ty.kind().map(|kind| kind.name())),
            }),
            written => Some(written),
        };
        Self(Arc::new(Inner {
            definition,
            closure: closure.map(Box::new),
            rules,
            dialect,
            owner,
            name,
            qualified_name: qualify(owner, name),
            aliases,
            category,
            since,
            deprecated,
            comments,
            doc: OnceLock::new(),
            signature,
        }))
    }

    /// The dialect's name.
    pub fn dialect(&self) -> &'static str {
        self.0.dialect
    }

    /// The name that scripts use.
    pub fn name(&self) -> &'static str {
        self.0.name
    }

    /// The name of the type that a member belongs to.
    pub fn owner(&self) -> Option<&'static str> {
        self.0.owner
    }

    /// `Owner.name` for a member, and otherwise the name.
    pub fn qualified_name(&self) -> &str {
        &self.0.qualified_name
    }

    /// The further names that scripts may use.
    pub fn aliases(&self) -> impl Iterator<Item = &'static str> + use<> {
        items(self.0.aliases)
    }

    /// The id for stored bytecode.
    pub fn id(&self) -> BuiltinId {
        BuiltinId::new(self.dialect(), self.qualified_name())
    }

    /// How scripts use it.
    #[inline]
    pub fn kind(&self) -> EntryKind {
        self.0.definition.kind
    }

    /// The parameters and result.
    #[inline]
    pub fn signature(&self) -> &Signature {
        &self.0.signature
    }

    /// The doc comment, as Markdown, examples included. It may be empty.
    pub fn doc(&self) -> &str {
        self.0.doc.get_or_init(|| unindent(self.0.comments))
    }

    /// The heading to list it under.
    pub fn category(&self) -> Option<&'static str> {
        Some(self.0.category).filter(|category| !category.is_empty())
    }

    /// The version of the dialect that introduced it.
    pub fn since(&self) -> Option<&'static str> {
        Some(self.0.since).filter(|since| !since.is_empty())
    }

    /// If it is deprecated, the note on what to use instead, which may be empty.
    pub fn deprecated(&self) -> Option<&'static str> {
        self.0.deprecated.strip_suffix(ITEM_END)
    }

    /// Whether a compiler may replace a call on constants with its result.
    pub fn is_pure(&self) -> bool {
        self.0.definition.is_pure
    }

    /// Whether it has a `#[state]` parameter.
    pub fn has_state(&self) -> bool {
        self.0.definition.has_state
    }

    /// Whether it is the method, marked `#[builtin(iter)]`, that a loop over its receiver calls.
    /// It takes no other argument and returns a [`Type::Iter`].
    pub fn is_iter(&self) -> bool {
        self.0.definition.is_iter
    }

    /// Whether it is a static method, marked `#[builtin(constructor)]`, that also runs when a script
    /// calls its owner.
    pub fn is_constructor(&self) -> bool {
        self.0.definition.is_constructor
    }

    /// Whether it is an `async fn`. Its signature gives the type that it finally returns.
    #[inline]
    pub fn is_async(&self) -> bool {
        self.0.definition.is_async
    }

    /// Whether it is written to run a script's function before it returns, by [`Host::call`]: it
    /// takes a function in place, or the call's [`Scope`](crate::Scope). A VM that cannot nest its
    /// interpreter can [`filter`](crate::Registry::filter) these out. A builtin that takes any value
    /// may still try, and gets whatever error that VM's `call` gives.
    ///
    /// [`Host::call`]: crate::Host::call
    pub fn calls_back(&self) -> bool {
        let takes_function = || self.signature().params().iter().any(super::Param::lends_function);
        !self.is_async() && (self.0.definition.has_scope || takes_function())
    }

    /// The declared effects.
    pub fn effects(&self) -> Effects {
        self.0.definition.effects
    }

    /// Where it was written.
    pub fn location(&self) -> Location {
        Location { file: self.0.definition.file, line: self.0.definition.line }
    }

    /// The Rust function itself, if `F` is exactly its pointer type, state parameters included.
    /// For a constant that is `fn() -> T`.
    ///
    /// ```
    /// use primop::{Registry, Type, builtin};
    ///
    /// #[builtin]
    /// fn hypot(x: f64, y: f64) -> f64 {
    ///     x.hypot(y)
    /// }
    ///
    /// let registry = Registry::collect()?;
    /// let resolved = registry.lookup("default", "hypot")?.resolve(&[Type::Float; 2])?;
    /// let direct = resolved.entry().and_then(|entry| entry.typed::<fn(f64, f64) -> f64>());
    /// assert_eq!(direct.unwrap()(3.0, 4.0), 5.0);
    /// # Ok::<(), primop::Error>(())
    /// ```
    pub fn typed<F: Any + Copy>(&self) -> Option<F> {
        self.pointer().downcast_ref().copied()
    }

    // Every program asks for many types of pointer, and would have a copy of this for each.
    #[inline(never)]
    fn pointer(&self) -> &'static dyn Any {
        self.annotated().map_or(self.0.definition.typed, |it| it.typed)
    }

    /// The value of type `T` among those in its `meta` option, or else in its group's.
    ///
    /// ```
    /// use primop::{Registry, builtin};
    ///
    /// struct Cost(u32);
    ///
    /// #[builtin(meta(Cost(40)))]
    /// fn shout(text: &str) -> String {
    ///     text.to_uppercase()
    /// }
    ///
    /// let registry = Registry::collect()?;
    /// let entry = &registry.lookup("default", "shout")?.entries()[0];
    /// assert_eq!(entry.meta::<Cost>().map(|cost| cost.0), Some(40));
    /// # Ok::<(), primop::Error>(())
    /// ```
    pub fn meta<T: Any>(&self) -> Option<&'static T> {
        self.annotated()?.meta.iter().find_map(|&value| (value as &dyn Any).downcast_ref())
    }

    /// The type of its result, given those of the positional arguments.
    pub(crate) fn returns_for(&self, args: &[Type]) -> Result<Type> {
        let compute = self.annotated().and_then(|it| it.returns);
        compute.map_or(Ok(self.signature().returns()), |compute| compute(args))
    }

    fn annotated(&self) -> Option<&'static Annotated> {
        (self.0.definition.typed as &dyn Any).downcast_ref()
    }

    /// Whether both are clones of one entry.
    pub(crate) fn is(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }

    #[inline]
    pub(crate) fn definition(&self) -> &'static Definition {
        self.0.definition
    }

    #[inline]
    pub(crate) fn closure(&self) -> Option<&Closure> {
        self.0.closure.as_deref()
    }

    #[inline]
    pub(crate) fn rules(&self) -> &'static Dialect {
        self.0.rules
    }

    /// The types of its parameters, its result and its `impl` block.
    pub(crate) fn types(&self) -> impl Iterator<Item = Type> {
        let params = self.signature().params().iter().map(|param| param.ty());
        params.chain([self.signature().returns()]).chain(self.definition().owner.copied())
    }

    /// Whether it can read its arguments, run and describe its result without the VM.
    pub(crate) fn needs_no_vm(&self) -> bool {
        let mut makes_native = false;
        self.signature().returns().walk(&mut |ty| makes_native |= matches!(ty, Type::Native(_)));
        !makes_native && self.has_only(super::Param::needs_no_vm)
    }

    /// Whether primop gives it no way to change a collection, or to run a script that could.
    #[inline]
    pub(crate) fn changes_no_collection(&self) -> bool {
        self.has_only(|param| param.needs_no_vm() || param.is_collection_of_any())
    }

    #[inline]
    fn has_only(&self, is_allowed: impl Fn(&super::Param) -> bool) -> bool {
        let Definition { has_state, has_scope, is_async, .. } = *self.definition();
        !(has_state || has_scope || is_async) && self.signature().params().iter().all(is_allowed)
    }

    /// Whether its owner is one of the VM's own types.
    pub(crate) fn has_native_owner(&self) -> bool {
        let ty = self.owner().and_then(|_| owner_type(self.definition(), self.signature()));
        matches!(ty, Some(Type::Native(native)) if self.owner() == Some(native.name()))
    }

    /// Every name that finds this entry: its name and aliases, both bare and qualified.
    pub(crate) fn all_names(&self) -> impl Iterator<Item = Cow<'static, str>> + use<> {
        let owner = self.owner();
        core::iter::once(self.name()).chain(self.aliases()).flat_map(move |name| {
            core::iter::once(Cow::Borrowed(name)).chain(owner.map(|_| qualify(owner, name)))
        })
    }
}

fn owner_type(definition: &Definition, signature: &Signature) -> Option<Type> {
    let receiver = signature.param_at(0).filter(|_| definition.kind.has_receiver());
    definition.owner.copied().or(receiver.map(|param| param.ty()))
}

fn qualify(owner: Option<&str>, name: &'static str) -> Cow<'static, str> {
    owner.map_or(Cow::Borrowed(name), |owner| format!("{owner}.{name}").into())
}

impl Display for Entry {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let (name, signature) = (self.qualified_name(), self.signature());
        match self.kind() {
            EntryKind::Constant | EntryKind::StaticGetter => {
                write!(f, "{name}: {}", signature.returns().display_in(self.rules()))
            }
            _ => write!(f, "{name}{signature}"),
        }
    }
}

impl fmt::Debug for Entry {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, "{} {self}", self.dialect())
    }
}
