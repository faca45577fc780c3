//! The global functions that an engine has already, and the signatures that outrank them.

use super::signatures::{Signature, any, exact_id, kind_of, kinds, object};
use primop::embed::Callee;
use primop::{Builtin, Entry, Kind, Type};
use rhai::packages::{Package, StandardPackage};
use rhai::{Engine, FuncInfo, Identifier};
use rustc_hash::FxHashMap;
use std::any::TypeId;
use std::sync::LazyLock;

type ByName = FxHashMap<Identifier, Vec<Signature>>;

/// Rhai builds all its own functions in order to list them, which would cost several times as much
/// as the rest of an install. So every engine is taken to have them all.
static STANDARD: LazyLock<ByName> = LazyLock::new(|| {
    let mut engine = Engine::new_raw();
    StandardPackage::new().register_into_engine(&mut engine);
    list(&engine, true)
});

fn list(engine: &Engine, with_standard: bool) -> ByName {
    let describe = |function: FuncInfo<'_>| {
        let (name, types) = (&function.metadata.name, &function.metadata.param_types);
        function.namespace.is_empty().then(|| (name.clone(), Signature::from_slice(types)))
    };
    let mut by_name = ByName::default();
    for (name, signature) in engine.collect_fn_metadata(None, describe, with_standard) {
        by_name.entry(name).or_default().push(signature);
    }
    by_name
}

/// By default, only Rhai's own functions.
#[derive(Default)]
pub(super) struct Rivals {
    /// Those of the application, and of earlier installs.
    others: ByName,
}

impl Rivals {
    pub(super) fn of(engine: &Engine) -> Self {
        Self { others: list(engine, false) }
    }

    /// How many there are, apart from Rhai's own.
    pub(super) fn count(&self) -> usize {
        self.others.values().map(Vec::len).sum()
    }

    pub(super) fn named(&self, name: &str) -> impl Iterator<Item = &Signature> + Clone {
        STANDARD.get(name).into_iter().chain(self.others.get(name)).flatten()
    }

    /// Changes a function's signatures so that it gets every call that it can take, and takes no
    /// other call from a rival.
    pub(super) fn outrank(&self, name: &str, callee: &Callee, own: &mut Vec<Signature>) {
        let rivals = self.named(name);
        let exact: Vec<_> = callee.entries().iter().flat_map(super::signatures::exact).collect();
        let takes_calls = |own: &Signature, rival: &Signature| match own.first() {
            _ if own.len() != rival.len() => false,
            Some(first) if *first != any() => [*first, any()].contains(&rival[0]),
            _ => own == rival,
        };
        own.retain(|own| exact.contains(own) || !rivals.clone().any(|it| takes_calls(own, it)));
        for entry in callee.entries() {
            let alone = Builtin::from(entry);
            own.extend(rivals.clone().filter_map(|rival| overlap(&alone, entry, rival)));
        }
        if callee.builtin().is_none() {
            own.extend(rivals.cloned());
        }
    }

    /// The signatures of a property of Rhai's own types: one for each receiver that it takes.
    pub(super) fn receivers(&self, name: &str, property: &Callee) -> Vec<Signature> {
        let mut signatures = Vec::new();
        for entry in property.entries() {
            let (alone, params) = (Builtin::from(entry), entry.signature());
            let own =
                params.param_at(0).map(|param| exact_id(param.ty())).filter(|id| *id != any());
            let ids = kinds().map(|(id, _)| id).chain([TypeId::of::<f32>()]).chain(own);
            let value = params.param_at(1).map(|_| any());
            let possible = ids.map(|id| [id].into_iter().chain(value).collect());
            let takes = |it: &Signature| it[0] != object() && overlap(&alone, entry, it).is_some();
            signatures.extend(possible.chain(self.named(name).cloned()).filter(takes));
        }
        signatures
    }
}

/// The calls of a rival that an overload takes too, as a signature that is at least as exact.
fn overlap(alone: &Builtin, entry: &Entry, rival: &[TypeId]) -> Option<Signature> {
    let narrow = |(index, &id): (usize, &TypeId)| {
        let wanted = entry.signature().param_at(index)?.ty();
        Some(match kind_of(id) {
            _ if id == any() || id == exact_id(wanted) => (exact_id(wanted), wanted),
            Some(Kind::Object) => wanted.admits(Type::AnyObject).then_some((id, wanted))?,
            Some(kind) => (id, Type::from(kind)),
            None => (wanted == Type::Any).then_some((id, wanted))?,
        })
    };
    let (ids, types): (Signature, Vec<_>) =
        rival.iter().enumerate().map(narrow).collect::<Option<_>>()?;
    alone.resolve(&types).is_ok().then_some(ids)
}
