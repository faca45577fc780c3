//! The lists of argument types under which a builtin is registered.
//!
//! Rhai looks for a function with the exact types of a call in all modules, and only then swaps
//! arguments for `Dynamic`, from the right. A *loose* signature, which is all `Dynamic`, takes every
//! call of its count, but loses to Rhai's own functions and takes 2^n look-ups to find. So a builtin
//! also has its *exact* signatures, those of the calls that convert nothing.

use crate::class::{Dispatch, Syntax};
use crate::value::{Instance, is_other_integer};
use primop::embed::Callee;
use primop::{Entry, Kind, Type};
use rhai::{Array, Blob, Dynamic, FnPtr, ImmutableString, Map};
use smallvec::{SmallVec, smallvec};
use std::any::TypeId;
use std::ops::RangeInclusive;

pub(super) type Signature = SmallVec<[TypeId; 4]>;

/// Rhai matches `Dynamic` in no more arguments than this.
pub(super) const MAX_ARGS: usize = rhai::default_limits::MAX_DYNAMIC_PARAMETERS;

pub(super) fn any() -> TypeId {
    TypeId::of::<Dynamic>()
}

pub(super) fn object() -> TypeId {
    TypeId::of::<Instance>()
}

/// Rhai's types, the usual one for each kind first.
pub(super) fn kinds() -> impl Iterator<Item = (TypeId, Kind)> {
    [
        (TypeId::of::<i64>(), Kind::Int),
        (TypeId::of::<f64>(), Kind::Float),
        (TypeId::of::<ImmutableString>(), Kind::Str),
        (TypeId::of::<char>(), Kind::Str),
        (TypeId::of::<()>(), Kind::Nil),
        (TypeId::of::<bool>(), Kind::Bool),
        #[cfg(feature = "decimal")]
        (TypeId::of::<primop::Decimal>(), Kind::Decimal),
        (TypeId::of::<Blob>(), Kind::Bytes),
        (TypeId::of::<Array>(), Kind::List),
        (TypeId::of::<Map>(), Kind::Map),
        (TypeId::of::<FnPtr>(), Kind::Function),
        (object(), Kind::Object),
    ]
    .into_iter()
}

/// What builtins see a type as, unless that is a custom type.
pub(super) fn kind_of(id: TypeId) -> Option<Kind> {
    let listed = kinds().find(|(listed, _)| *listed == id).map(|(_, kind)| kind);
    listed
        .or_else(|| is_other_integer(id).then_some(Kind::Int))
        .or_else(|| (id == TypeId::of::<f32>()).then_some(Kind::Float))
}

/// Whether no builtin can change a value of this kind, and Rhai copies one at little cost.
pub(super) fn is_small(kind: Kind) -> bool {
    !matches!(kind, Kind::Bytes | Kind::List | Kind::Map | Kind::Object | Kind::Opaque)
}

/// The type that a parameter takes without converting, or `Dynamic` if there are several.
pub(super) fn exact_id(ty: Type) -> TypeId {
    match ty.without_nil() {
        Type::Char => TypeId::of::<char>(),
        Type::Native(native) => native.rust_type(),
        other => {
            let wanted = other.kind();
            kinds().find(|(_, kind)| Some(*kind) == wanted).map_or(any(), |(id, _)| id)
        }
    }
}

/// The most arguments of a call, with its keywords, unless that is any number.
fn max_args(callee: &Callee) -> Option<usize> {
    callee.builtin()?;
    Some(callee.max_args()? + usize::from(callee.takes_keywords()))
}

pub(super) fn is_variadic(callee: &Callee) -> bool {
    max_args(callee).is_none_or(|most| most > MAX_ARGS)
}

/// The counts of arguments that a call can succeed with, as far as Rhai can match them.
fn valid_counts(callee: &Callee) -> RangeInclusive<usize> {
    let most = max_args(callee).filter(|_| !callee.ignores_extra_arguments());
    callee.min_args()..=most.map_or(MAX_ARGS, |most| most.min(MAX_ARGS))
}

/// How many signatures builtins get beyond those that their calls need. Each costs Rhai as much time
/// and memory as a function.
#[derive(Clone, Copy)]
pub(super) struct Coverage {
    /// Whether calls with too few arguments, or a few too many, reach the builtin for its error.
    pub(super) has_wrong_counts: bool,
    /// The most arguments in an exact signature.
    pub(super) longest_exact: u8,
}

impl Coverage {
    pub(super) const FULL: Self = Self { has_wrong_counts: true, longest_exact: u8::MAX };

    /// The counts of arguments that have a loose signature.
    pub(super) fn counts(self, callee: &Callee) -> RangeInclusive<usize> {
        let valid = valid_counts(callee);
        if self.has_wrong_counts { 0..=MAX_ARGS.min(valid.end() + 3) } else { valid }
    }

    /// The signatures of a function whose name nothing else has.
    pub(super) fn signatures(self, callee: &Callee, receiver: Receiver) -> Vec<Signature> {
        let mut all = Vec::with_capacity(2);
        all.extend(self.counts(callee).map(|count| smallvec![any(); count]));
        for signature in callee.entries().iter().flat_map(exact) {
            if signature.len() <= self.longest_exact.into() && !all.contains(&signature) {
                all.push(signature);
            }
        }
        if receiver == Receiver::CopiedIfSmall {
            add_small_receivers(callee, &mut all);
        }
        all
    }
}

pub(super) fn exact(entry: &Entry) -> impl Iterator<Item = Signature> {
    let signature = entry.signature();
    let id = |index| signature.param_at(index).map_or(any(), |param| exact_id(param.ty()));
    let counts = signature.min_args()..=signature.max_args().unwrap_or(MAX_ARGS);
    counts.map(move |count| (0..count).map(id).collect())
}

/// How Rhai passes the first argument. It takes one that it has passed in place to be changed, and
/// writes that back to any property that it came from.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Receiver {
    Copied,
    /// Copied under the signatures that start with a [small](is_small) type of Rhai's own.
    CopiedIfSmall,
    InPlace,
}

impl Receiver {
    pub(super) fn of(callee: &Callee) -> Self {
        let firsts = callee.entries().iter().filter_map(|entry| entry.signature().param_at(0));
        let mut kinds = firsts.map(|first| first.ty().without_nil().kind());
        if callee.builtin().is_some() && kinds.clone().all(|kind| kind.is_some_and(is_small)) {
            Self::Copied
        } else if kinds.any(|kind| kind == Some(Kind::Opaque)) {
            // A `NativeMut` may change a value of any type.
            Self::InPlace
        } else {
            Self::CopiedIfSmall
        }
    }

    pub(super) fn is_copied(self, signature: &[TypeId]) -> bool {
        let is_small = |first: &TypeId| kinds().any(|(id, kind)| id == *first && is_small(kind));
        self == Self::Copied
            || self == Self::CopiedIfSmall && signature.first().is_none_or(is_small)
    }
}

/// Repeats each signature that starts with `Dynamic` for each small type that may come there.
fn add_small_receivers(callee: &Callee, all: &mut Vec<Signature>) {
    let may_take = |kind: Kind| match kind {
        Kind::Int | Kind::Float => callee.may_take(0, Type::INT) || callee.may_take(0, Type::Float),
        _ => callee.may_take(0, kind.into()),
    };
    let ids = kinds().filter(|&(_, kind)| is_small(kind) && may_take(kind));
    let ids: SmallVec<[TypeId; 8]> = ids.map(|(id, _)| id).collect();
    let counts = valid_counts(callee);
    let is_open = |it: &&Signature| it.first() == Some(&any()) && counts.contains(&it.len());
    let with_first = |open: &Signature, id| [id].iter().chain(&open[1..]).copied().collect();
    let open = all.iter().filter(is_open).filter(|_| callee.builtin().is_some());
    let more: Vec<_> = open.flat_map(|open| ids.iter().map(|id| with_first(open, *id))).collect();
    all.extend(more);
}

/// The signatures of what objects have under one name.
pub(super) fn of_member(member: &Dispatch) -> Vec<Signature> {
    let with_receiver =
        |count| (0..count).map(|at| if at == 0 { object() } else { any() }).collect();
    let fixed_count = match member.syntax {
        Syntax::Operator => {
            let both = smallvec![object(); 2];
            return vec![with_receiver(1), with_receiver(2), both, smallvec![any(), object()]];
        }
        Syntax::Method => None,
        Syntax::Getter => Some(1),
        Syntax::Setter | Syntax::IndexGetter => Some(2),
        Syntax::IndexSetter => Some(3),
    };
    let most = || member.callees().map(|callee| *Coverage::FULL.counts(callee).end()).max();
    let counts = fixed_count.map_or_else(|| 1..=most().unwrap_or(1), |count| count..=count);
    let mut all: Vec<Signature> = counts.map(with_receiver).collect();
    let exact = member.callees().flat_map(Callee::entries).flat_map(exact);
    all.extend(exact.filter(|signature| signature.first() == Some(&object())));
    all.sort_unstable();
    all.dedup();
    all
}
