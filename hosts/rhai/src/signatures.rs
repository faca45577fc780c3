//! The lists of argument types under which a builtin is registered.
//!
//! Rhai looks for a function with the exact types of a call in all modules, and only then swaps
//! arguments for `Dynamic`, from the right. One all-`Dynamic` signature for each count would reach
//! every builtin, but would lose to Rhai's own functions and take 2^n look-ups to find.

use crate::object::Handle;
use crate::value::other_integers;
use primop::embed::Callee;
use primop::{Builtin, Entry, Kind, Type};
use rhai::{Array, Blob, Dynamic, Engine, FnPtr, ImmutableString, Map};
use std::any::TypeId;
use std::collections::{BTreeSet, HashMap};

pub(crate) type Signature = Vec<TypeId>;

/// Rhai matches `Dynamic` in no more arguments than this.
pub(crate) const MOST_ARGS: usize = rhai::default_limits::MAX_DYNAMIC_PARAMETERS;
pub(crate) const ANY: TypeId = TypeId::of::<Dynamic>();
pub(crate) const OBJECT: TypeId = TypeId::of::<Handle>();

/// Rhai's types, the usual one for each kind first.
const KINDS: &[(TypeId, Kind)] = &[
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
    (OBJECT, Kind::Object),
];

fn kind_of(id: TypeId) -> Option<Kind> {
    macro_rules! ids {
        ($($int:ty),*) => { [$(TypeId::of::<$int>()),*] };
    }
    let listed = KINDS.iter().find(|(listed, _)| *listed == id).map(|(_, kind)| *kind);
    listed.or(other_integers!(ids).contains(&id).then_some(Kind::Int))
}

fn usual_id(ty: Type) -> TypeId {
    match ty {
        Type::Char => TypeId::of::<char>(),
        _ => KINDS.iter().find(|(_, kind)| Some(*kind) == ty.kind()).map_or(ANY, |(id, _)| *id),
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
            let (alone, value) = (Builtin::from(entry), entry.signature().param_at(1).map(|_| ANY));
            let possible = KINDS.iter().map(|(id, _)| [*id].into_iter().chain(value).collect());
            let takes = |it: &Signature| it[0] != OBJECT && overlap(&alone, entry, it).is_some();
            signatures.extend(possible.chain(self.all(name).iter().cloned()).filter(takes));
        }
        signatures
    }

    /// The signatures by which `callee` gets every call that it can take, and also, for the sake
    /// of its error, those that nothing else takes.
    pub(crate) fn outrank(&self, name: &str, callee: &Callee) -> BTreeSet<Signature> {
        let rivals = self.all(name);
        let any = counts(callee).map(|count| vec![ANY; count]);
        let mut signatures: BTreeSet<_> = any.filter(|it| !rivals.contains(it)).collect();
        signatures.extend(usual(callee));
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

/// The calls of a rival that an overload takes too, as a signature that is at least as exact.
fn overlap(alone: &Builtin, entry: &Entry, rival: &[TypeId]) -> Option<Signature> {
    let narrow = |(index, &id): (usize, &TypeId)| {
        let wanted = entry.signature().param_at(index)?.ty();
        Some(match kind_of(id) {
            _ if id == ANY => (usual_id(wanted), wanted),
            Some(Kind::Object) => takes_objects(wanted).then_some((id, wanted))?,
            Some(kind) => (id, Type::from(kind)),
            None => (wanted == Type::Any).then_some((id, wanted))?,
        })
    };
    let (ids, types): (Vec<_>, Vec<_>) =
        rival.iter().enumerate().map(narrow).collect::<Option<_>>()?;
    alone.resolve(&types).is_ok().then_some(ids)
}

pub(crate) fn takes_objects(ty: Type) -> bool {
    match ty {
        Type::Optional(inner) => takes_objects(*inner),
        _ => matches!(ty, Type::Any | Type::Union(_) | Type::Object(_) | Type::AnyObject),
    }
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
    0..=most_args(callee).map_or(MOST_ARGS, |most| MOST_ARGS.min(most + 3))
}

/// The signatures of calls that convert nothing, which Rhai finds at its first look-up.
pub(crate) fn usual(callee: &Callee) -> impl Iterator<Item = Signature> {
    callee.entries().iter().map(Entry::signature).flat_map(|signature| {
        let most = signature.max_args().unwrap_or(MOST_ARGS);
        let id = |index| signature.param_at(index).map_or(ANY, |param| usual_id(param.ty()));
        (signature.min_args()..=most).map(move |count| (0..count).map(id).collect())
    })
}
