//! One name in the tree that scripts see.

use super::Callee;
use super::class::receivers;
use super::language::MadeOnce;
use super::layout::Rules;
use super::names::{Name, is_path, static_name};
use crate::meta::Class;
use crate::{Builtin, Entry, EntryKind, Error, ErrorKind, Result, Type};
use alloc::borrow::Cow;
use alloc::boxed::Box;
use alloc::format;
use alloc::string::String;
use alloc::sync::Arc;
use alloc::vec::Vec;

/// A name in a [`Namespace`](super::Namespace) or under an owner: a function or a value, an owner,
/// or both.
#[derive(Clone, Debug)]
pub struct Item {
    name: ItemName,
    callee: Option<Callee>,
    role: Role,
    class: Option<&'static Class>,
    /// Shared between a namespace and the tree. `None` spares most items an allocation.
    statics: Option<Arc<Vec<Item>>>,
}

#[derive(Clone, Debug)]
enum ItemName {
    Registered(Name),
    /// A part of a namespace's path, which is an identifier already.
    Chosen(Box<str>),
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Role {
    Function,
    /// A function that is there only because members of types have its name.
    Members,
    Value {
        is_made_once: bool,
    },
    Namespace,
}

impl Item {
    /// The name in the registry, by which scripts can index it.
    #[inline]
    pub fn name(&self) -> &str {
        match &self.name {
            ItemName::Registered(name) => name.own,
            ItemName::Chosen(name) => name,
        }
    }

    /// The name as scripts write it: with a trailing underscore if it is reserved, and `None` if
    /// it is no identifier, like `+`.
    #[inline]
    pub fn identifier(&self) -> Option<&str> {
        match &self.name {
            ItemName::Registered(name) => name.identifier(),
            ItemName::Chosen(name) => Some(name),
        }
    }

    /// Its [`name`](Self::name), and then its [`identifier`](Self::identifier) if that is another.
    #[inline]
    pub fn names(&self) -> impl Iterator<Item = &str> {
        let name = self.name();
        [name].into_iter().chain(self.identifier().filter(|it| it.len() != name.len()))
    }

    /// What runs when scripts call it: a builtin and any statics marked `constructor`, or else what
    /// makes the class of this name from its contents.
    #[inline]
    pub fn function(&self) -> Option<&Callee> {
        self.callee.as_ref().filter(|_| !matches!(self.role, Role::Value { .. }))
    }

    /// Whether its [`function`](Self::function) or [`value`](Self::value) is there only because
    /// members of types have this name. An adapter leaves it out if the language already has
    /// something of that name, since scripts can reach those members through their owners.
    #[inline]
    pub fn is_member(&self) -> bool {
        self.role == Role::Members
    }

    /// What gives its value when called with no arguments, if it is a constant or a static getter.
    /// Such an item has no [`function`](Self::function) and no [`statics`](Self::statics).
    #[inline]
    pub fn value(&self) -> Option<&Callee> {
        self.callee.as_ref().filter(|_| matches!(self.role, Role::Value { .. }))
    }

    /// Whether the language makes its [`value`](Self::value) once, with [`Callee::constant`], and
    /// not for each reader.
    pub fn is_made_once(&self) -> bool {
        self.role == Role::Value { is_made_once: true }
    }

    /// The static methods, static getters and constants that it owns, or all that a
    /// [namespace](Self::is_namespace) holds. An owner with dots in its name, such as `fs.path`, is
    /// among the statics of the one before the dot.
    #[inline]
    pub fn statics(&self) -> &[Item] {
        self.statics.as_deref().map_or(&[], Vec::as_slice)
    }

    /// Whether it stands for a namespace, in [`Layout::globals`](super::Layout::globals).
    pub fn is_namespace(&self) -> bool {
        self.role == Role::Namespace
    }

    /// The object type that has its name, if its namespace has one.
    pub fn class(&self) -> Option<&'static Class> {
        self.class
    }

    /// What makes an object of its [`class`](Self::class), in a language where scripts call the
    /// type itself: its function, or else the overloads of its static `new` that return one.
    pub fn constructor(&self) -> Option<Callee> {
        let made = Type::Object(self.class?);
        let makes_one = |entry: &Entry| entry.signature().returns() == made && !entry.is_async();
        let new = || self.statics().iter().find(|own| own.name() == "new")?.function();
        self.function().cloned().or_else(|| new()?.narrowed(makes_one))
    }

    /// Puts `items` at the end of `path`, beside what is there. A namespace keeps the statics of an
    /// item that has its name, and hides the rest of that.
    pub(super) fn graft(tree: &mut Arc<Vec<Self>>, path: &[String], items: &Arc<Vec<Self>>) {
        let Some((name, path)) = path.split_first() else {
            if tree.is_empty() {
                return *tree = items.clone();
            }
            let tree = Arc::make_mut(tree);
            return items.iter().for_each(|item| item.add_to(tree));
        };
        let tree = Arc::make_mut(tree);
        let old = tree.iter().position(|item| item.identifier() == Some(name));
        let old = old.map(|index| tree.remove(index));
        let (own, statics) = old.map(|old| (old.name, old.statics)).unzip();
        let mut statics = statics.flatten().unwrap_or_default();
        Self::graft(&mut statics, path, items);
        let name = own.unwrap_or_else(|| ItemName::Chosen(name.as_str().into()));
        let (role, statics) = (Role::Namespace, Some(statics));
        Self { name, callee: None, role, class: None, statics }.add_to(tree);
    }

    fn add_to(&self, tree: &mut Vec<Self>) {
        match tree.binary_search_by(|item| item.name().cmp(self.name())) {
            Ok(index) => {
                let old = core::mem::replace(&mut tree[index], self.clone());
                if let (Some(mut statics), None) = (old.statics, self.value()) {
                    self.statics.iter().for_each(|new| Self::graft(&mut statics, &[], new));
                    tree[index].statics = Some(statics);
                }
            }
            Err(index) => tree.insert(index, self.clone()),
        }
    }

    /// The items of a namespace of these dialects, whose object types are `classes`.
    pub(super) fn all(
        dialects: &[&'static str],
        classes: &[(&'static Class, &'static str)],
        rules: Rules<'_>,
    ) -> Result<Vec<Self>> {
        let mut claims = Vec::with_capacity(rules.registry.builtins().len());
        for builtin in rules.registry.builtins().filter(|it| dialects.contains(&it.dialect())) {
            let (name, is_static) = (static_name(builtin), |it: &Entry| !it.kind().has_receiver());
            match builtin.owner() {
                None if builtin.entries().iter().any(|entry| is_bare(entry, builtin, rules)) => {
                    claims.push(Claim { name, by: Claimant::Bare(builtin) });
                }
                Some(owner) if builtin.entries().iter().any(is_static) => {
                    claims.push(Claim::under(owner, name, builtin));
                }
                _ => {}
            }
        }
        let class_claim = |&(class, dialect): &(&'static Class, _)| Claim {
            name: class.name(),
            by: Claimant::Class(class, dialect),
        };
        claims.extend(classes.iter().map(class_claim));
        Self::of_claims(claims, rules)
    }

    fn of_claims(mut claims: Vec<Claim<'_>>, rules: Rules<'_>) -> Result<Vec<Self>> {
        claims.sort_by_key(|claim| claim.name);
        let names = || claims.chunk_by(|a, b| a.name == b.name);
        let mut items = Vec::with_capacity(claims.len());
        let is_taken = |name: &str| claims.binary_search_by(|it| it.name.cmp(name)).is_ok();
        for own in names() {
            if let Some([a, b]) = clash(own) {
                let others = names().filter_map(clash).count() - 1;
                return Err(clash_error(own[0].name, a, b, others));
            }
            if own.iter().any(Claim::gives_name) {
                let name = Name::new(own[0].name, rules.is_reserved, is_taken);
                items.push(Self::new(name, own, rules)?);
            }
        }
        Ok(items)
    }

    fn new(name: Name, claims: &[Claim<'_>], rules: Rules<'_>) -> Result<Self> {
        let (mut callee, mut class, mut inside) = (None, None, Vec::new());
        for claim in claims {
            match claim.by {
                Claimant::Bare(builtin) => {
                    let all = Callee::of(builtin, rules.extra);
                    callee = match rules.has_bare_members || rules.language.has_uniform_calls {
                        true => Some(all),
                        false => all.narrowed(|entry| is_bare(entry, builtin, rules)),
                    };
                }
                Claimant::Static(builtin) => {
                    let all = Callee::of(builtin, rules.extra);
                    callee = all.narrowed(|entry| !entry.kind().has_receiver());
                }
                Claimant::Class(own, _) if class.is_none() || own.contents().is_some() => {
                    class = Some(own);
                }
                Claimant::Class(..) => {}
                Claimant::Owner { inner, name, builtin } => inside.push(match inner {
                    Some(owner) => Claim::under(owner, name, builtin),
                    None => Claim { name, by: Claimant::Static(builtin) },
                }),
            }
        }
        let mut role =
            callee.as_ref().map_or(Role::Function, |it| role(it, inside.is_empty(), rules));
        if let Some(constructor) = constructor(name.own, callee.as_ref(), &inside)? {
            (callee, role) = (Some(Callee::of(&constructor, rules.extra)), Role::Function);
        }
        let constructible = class.filter(|class| class.contents().is_some());
        let callee = callee.or_else(|| Some(Callee::constructor(constructible?, rules.extra)));
        let statics = (!inside.is_empty()).then(|| Self::of_claims(inside, rules)).transpose()?;
        let (name, statics) = (ItemName::Registered(name), statics.map(Arc::new));
        Ok(Self { name, callee, role, class, statics })
    }
}

/// Whether scripts get an overload under the bare name of its builtin.
fn is_bare(entry: &Entry, builtin: &Builtin, rules: Rules<'_>) -> bool {
    rules.has_bare_members
        || match entry.kind().has_receiver() {
            true => receivers(entry, builtin.name(), rules).is_empty(),
            false => entry.owner().is_none(),
        }
}

/// An owner's statics that are marked `constructor`, with the overloads that its name has already.
fn constructor(
    name: &'static str,
    own: Option<&Callee>,
    inside: &[Claim<'_>],
) -> Result<Option<Builtin>> {
    let mut entries = Vec::<Entry>::new();
    for claim in inside {
        let Claimant::Static(builtin) = claim.by else { continue };
        // An alias would bring an overload a second time.
        let marked =
            builtin.entries().iter().filter(|it| it.is_constructor() && it.name() == claim.name);
        entries.extend(marked.cloned());
    }
    let Some(dialect) = entries.first().map(Entry::dialect) else { return Ok(None) };
    let is_new = |it: &&Entry| !(it.is_constructor() && it.name() == name);
    entries.extend(own.into_iter().flat_map(Callee::entries).filter(is_new).cloned());
    match entries.iter().find(|entry| entry.dialect() != dialect) {
        Some(other) => Err(clash_error(name, dialect, other.dialect(), 0)),
        None => Ok(Some(Builtin::new(name.into(), entries.into()))),
    }
}

fn role(callee: &Callee, can_be_value: bool, rules: Rules<'_>) -> Role {
    let (entries, owner) = (callee.entries(), callee.builtin().and_then(Builtin::owner));
    let is_own = |it: &&Entry| it.owner().is_some() == owner.is_some() && !it.kind().has_receiver();
    let mut own = entries.iter().filter(is_own).peekable();
    if own.peek().is_none() {
        return Role::Members;
    }
    if !can_be_value || own.any(|it| matches!(it.kind(), EntryKind::Function | EntryKind::Static)) {
        return Role::Function;
    }
    let all_constants = |test: fn(Type) -> bool| {
        entries.iter().all(|it| it.kind() == EntryKind::Constant && test(it.signature().returns()))
    };
    let is_made_once = match rules.language.made_once {
        MadeOnce::Ownerless => owner.is_none(),
        MadeOnce::Primitives => all_constants(|ty| {
            matches!(ty, Type::Bool | Type::Int(_) | Type::Float | Type::Str | Type::Char)
        }),
        MadeOnce::WithoutCollections => all_constants(|ty| !may_hold_collection(ty)),
        MadeOnce::Pure => entries.iter().any(|it| it.is_pure() || it.kind() == EntryKind::Constant),
    };
    Role::Value { is_made_once }
}

fn may_hold_collection(ty: Type) -> bool {
    let mut is_found = false;
    ty.walk(&mut |part| {
        is_found |=
            matches!(part, Type::List(_) | Type::Array(..) | Type::Map(..) | Type::Record(_))
                || matches!(part, Type::Any | Type::Iter(_) | Type::Native(_));
    });
    is_found
}

/// One reason for a name to be there.
struct Claim<'r> {
    name: &'static str,
    by: Claimant<'r>,
}

#[derive(Clone, Copy)]
enum Claimant<'r> {
    Bare(&'r Builtin),
    /// A builtin with a static overload, under its owner.
    Static(&'r Builtin),
    /// An owner of the static `name`, directly or through the `inner` owners.
    Owner {
        inner: Option<&'static str>,
        name: &'static str,
        builtin: &'r Builtin,
    },
    /// An object type, with a dialect that has it.
    Class(&'static Class, &'static str),
}

impl<'r> Claim<'r> {
    fn under(owner: &'static str, name: &'static str, builtin: &'r Builtin) -> Self {
        let (outer, inner) = owner.split_once('.').filter(|_| is_path(owner)).unzip();
        Self { name: outer.unwrap_or(owner), by: Claimant::Owner { inner, name, builtin } }
    }

    /// A class that scripts cannot construct needs no name of its own.
    fn gives_name(&self) -> bool {
        !matches!(self.by, Claimant::Class(class, _) if class.contents().is_none())
    }
}

/// Two dialects that give one name different meanings.
fn clash(claims: &[Claim<'_>]) -> Option<[&'static str; 2]> {
    claims.get(1)?;
    let mut bare = claims.iter().filter_map(|claim| match claim.by {
        Claimant::Bare(builtin) => Some(builtin.dialect()),
        _ => None,
    });
    let mut classes = claims.iter().filter(|it| it.gives_name()).filter_map(|it| match it.by {
        Claimant::Class(class, dialect) => Some((class, dialect)),
        _ => None,
    });
    bare.next().zip(bare.next()).map(Into::into).or_else(|| {
        let (class, first) = classes.next()?;
        classes.find(|(other, _)| *other != class).map(|(_, second)| [first, second])
    })
}

fn clash_error(name: &str, a: &str, b: &str, others: usize) -> Error {
    let others: Cow<'_, str> =
        if others > 0 { format!(" (and {others} more names clash)").into() } else { "".into() };
    let detail = format!(
        "dialects `{a}` and `{b}` both define `{name}`{others}; choose one with `.dialect(..)`, or \
         keep them apart with `.namespace_per_dialect()`"
    );
    Error::new(ErrorKind::Registry, detail)
}
