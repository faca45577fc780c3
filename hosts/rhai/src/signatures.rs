//! The lists of argument types under which a builtin is registered.
//!
//! Rhai looks for a function with the exact types of a call in all modules, and only then swaps
//! arguments for `Dynamic`, from the right. One all-`Dynamic` signature for each count would reach
//! every builtin, but would lose to Rhai's own functions and take 2^n look-ups to find.

use crate::object::Handle;
use crate::other::other_integers;
use crate::target::takes_objects;
use primop::embed::Callee;
use primop::{Builtin, Entry, Kind, Type};
use rhai::{Array, Blob, Dynamic, Engine, FnPtr, ImmutableString, Map};
use std::any::TypeId;
use std::collections::{BTreeSet, HashMap};

pub(crate) type Signature = Vec<TypeId>;

/// Rhai matches `Dynamic` in no more arguments than this.
pub(crate) const MOST_ARGS: usize = rhai::default_limits::MAX_DYNAMIC_PARAMETERS;

pub(crate) fn any() -> TypeId {
    TypeId::of::<Dynamic>()
}

pub(crate) fn object() -> TypeId {
    TypeId::of::<Handle>()
}

/// Rhai's types, the usual one for each kind first.
fn kinds() -> impl Iterator<Item = (TypeId, Kind)> {
    [
        (TypeId::of::<()>(), Kind::Nil),
        (TypeId::of::<bool>(), Kind::Bool),
        (TypeId::of::<i64>(), Kind::Int),
        (TypeId::of::<f64>(), Kind::Float),
        (TypeId::of::<f32>(), Kind::Float),
        #[cfg(feature = "decimal")]
        (TypeId::of::<primop::Decimal>(), Kind::Decimal),
        (TypeId::of::<ImmutableString>(), Kind::Str),
        (TypeId::of::<char>(), Kind::Str),
        (TypeId::of::<Blob>(), Kind::Bytes),
        (TypeId::of::<Array>(), Kind::List),
        (TypeId::of::<Map>(), Kind::Map),
        (TypeId::of::<FnPtr>(), Kind::Function),
        (object(), Kind::Object),
    ]
    .into_iter()
}

/// Whether no builtin can change a value of this type, and Rhai copies one at little cost.
pub(crate) fn is_small(id: TypeId) -> bool {
    let is_large = |kind| matches!(kind, Kind::Bytes | Kind::List | Kind::Map | Kind::Object);
    kind_of(id).is_some_and(|kind| !is_large(kind))
}

fn kind_of(id: TypeId) -> Option<Kind> {
    macro_rules! ids {
        ($($int:ty),*) => { [$(TypeId::of::<$int>()),*] };
    }
    let listed = kinds().find(|(listed, _)| *listed == id).map(|(_, kind)| kind);
    listed.or(other_integers!(ids).contains(&id).then_some(Kind::Int))
}

fn usual_id(ty: Type) -> TypeId {
    match ty {
        Type::Char => TypeId::of::<char>(),
        Type::Native(native) => native.rust_type(),
        Type::Optional(inner) => usual_id(*inner),
        _ => kinds().find(|(_, kind)| Some(*kind) == ty.kind()).map_or(any(), |(id, _)| id),
    }
}

/// The signatures of the global functions that an engine has already, by name.
#[derive(Default)]
pub(crate) struct Rivals(HashMap<String, Vec<Signature>>);

impl Rivals {
    pub(crate) fn of(engine: &Engine) -> Self {
        let describe = |function: rhai::FuncInfo<'_>| {
            let own = function.metadata;
            function.namespace.is_empty().then(|| (own.name.to_string(), own.param_types.to_vec()))
        };
        let mut rivals = Self::default();
        for (name, signature) in engine.collect_fn_metadata(None, describe, true) {
            rivals.0.entry(name).or_default().push(signature);
        }
        rivals
    }

    pub(crate) fn all(&self, name: &str) -> &[Signature] {
        self.0.get(name).map_or(&[], Vec::as_slice)
    }

    /// The signatures of a property of Rhai's own types: one for each receiver that it takes.
    pub(crate) fn receivers(&self, name: &str, property: &Callee) -> BTreeSet<Signature> {
        let mut signatures = BTreeSet::new();
        for entry in property.entries() {
            let (alone, value) =
                (Builtin::from(entry), entry.signature().param_at(1).map(|_| any()));
            let native = entry.signature().param_at(0).map(|param| usual_id(param.ty()));
            let ids = kinds().map(|(id, _)| id).chain(native.filter(|id| *id != any()));
            let possible = ids.map(|id| [id].into_iter().chain(value).collect());
            let takes = |it: &Signature| it[0] != object() && overlap(&alone, entry, it).is_some();
            signatures.extend(possible.chain(self.all(name).iter().cloned()).filter(takes));
        }
        signatures
    }

    /// The signatures by which `callee` gets every call that it can take, and also, for the sake
    /// of its error, those that nothing else takes.
    pub(crate) fn outrank(&self, name: &str, callee: &Callee) -> BTreeSet<Signature> {
        let rivals = self.all(name);
        let loose = counts(callee).map(|count| vec![any(); count]);
        let mut signatures: BTreeSet<_> = loose.filter(|it| !rivals.contains(it)).collect();
        signatures.extend(usual(callee));
        let small: Vec<_> =
            signatures.iter().flat_map(|it| with_small_receivers(callee, it, rivals)).collect();
        signatures.extend(small);
        for entry in callee.entries().iter().filter(|_| !rivals.is_empty()) {
            let alone = Builtin::from(entry);
            signatures.extend(rivals.iter().filter_map(|rival| overlap(&alone, entry, rival)));
        }
        if callee.builtin().is_none() {
            signatures.extend(rivals.iter().cloned());
        }
        signatures
    }
}

/// A signature that starts with `Dynamic`, for each [small](is_small) type that may come there. It
/// leaves out those that could take a call from a rival.
fn with_small_receivers(callee: &Callee, loose: &[TypeId], rivals: &[Signature]) -> Vec<Signature> {
    let Some((_, rest)) = loose.split_first().filter(|(first, _)| **first == any()) else {
        return Vec::new();
    };
    let fits = |entry: &&Entry| {
        let (signature, keywords) = (entry.signature(), usize::from(callee.takes_keywords()));
        signature.min_args() <= loose.len()
            && signature.max_args().is_none_or(|most| loose.len() <= most + keywords)
    };
    let may_take = |kind: Kind| {
        let firsts = callee.entries().iter().filter(fits);
        let mut firsts = firsts.filter_map(|entry| entry.signature().param_at(0));
        let is_number = |kind| matches!(kind, Kind::Int | Kind::Float);
        firsts.any(|first| {
            first.ty().kind().is_none_or(|own| own == kind || is_number(own) && is_number(kind))
        })
    };
    let is_free = |id| {
        !rivals.iter().any(|rival| rival.len() == loose.len() && [id, any()].contains(&rival[0]))
    };
    let ids = kinds().filter(|&(id, kind)| is_small(id) && may_take(kind) && is_free(id));
    ids.map(|(id, _)| [&[id], rest].concat()).collect()
}

/// The calls of a rival that an overload takes too, as a signature that is at least as exact.
fn overlap(alone: &Builtin, entry: &Entry, rival: &[TypeId]) -> Option<Signature> {
    let narrow = |(index, &id): (usize, &TypeId)| {
        let wanted = entry.signature().param_at(index)?.ty();
        Some(match kind_of(id) {
            _ if id == any() => (usual_id(wanted), wanted),
            Some(Kind::Object) => takes_objects(wanted).then_some((id, wanted))?,
            Some(kind) => (id, Type::from(kind)),
            None => (wanted == Type::Any || usual_id(wanted) == id).then_some((id, wanted))?,
        })
    };
    let (ids, types): (Vec<_>, Vec<_>) =
        rival.iter().enumerate().map(narrow).collect::<Option<_>>()?;
    alone.resolve(&types).is_ok().then_some(ids)
}

pub(crate) fn is_variadic(callee: &Callee) -> bool {
    most_args(callee).is_none_or(|most| most > MOST_ARGS)
}

fn most_args(callee: &Callee) -> Option<usize> {
    let mut limits = callee.entries().iter().map(|entry| entry.signature().max_args());
    let most = limits.try_fold(0, |most, limit| Some(most.max(limit?)))?;
    callee.builtin().map(|_| most + usize::from(callee.takes_keywords()))
}

/// The counts of arguments to register, with a few too many so that the error is the builtin's.
pub(crate) fn counts(callee: &Callee) -> impl Iterator<Item = usize> + use<> {
    let most = most_args(callee).filter(|_| !callee.ignores_extra_arguments());
    0..=most.map_or(MOST_ARGS, |most| MOST_ARGS.min(most + 3))
}

/// The signatures of calls that convert nothing, which Rhai finds at its first look-up.
pub(crate) fn usual(callee: &Callee) -> impl Iterator<Item = Signature> {
    callee.entries().iter().map(Entry::signature).flat_map(|signature| {
        let most = signature.max_args().unwrap_or(MOST_ARGS);
        let id = |index| signature.param_at(index).map_or(any(), |param| usual_id(param.ty()));
        (signature.min_args()..=most).map(move |count| (0..count).map(id).collect())
    })
}
