//! The functions that installs have put into a module, so that a later one can replace them.

use super::signatures::{Coverage, Receiver, Signature};
use crate::call::{Binding, Handler};
use crate::state::State;
use primop::Shared;
use rhai::plugin::RhaiFunc;
use rhai::{Dynamic, FnNamespace, FuncRegistration, Identifier, Module, NativeCallContext};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use std::any::TypeId;
use std::ops::RangeInclusive;

/// What Rhai is told about a function.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Flags {
    /// Whether the optimizer must not fold its calls.
    pub(super) is_volatile: bool,
    pub(super) takes_constants: bool,
    /// Whether scripts reach it without the module's name.
    pub(super) is_global: bool,
    pub(super) receiver: Receiver,
}

/// A function replaces an earlier one that has its name and its purpose.
#[derive(PartialEq)]
pub(super) enum Purpose {
    Function,
    /// A member of these types, which other types may have too.
    MemberOf(Box<[TypeId]>),
    /// The members of all classes.
    Objects,
}

pub(super) struct Function<'a> {
    pub(super) name: &'a str,
    pub(super) purpose: Purpose,
    pub(super) handler: Handler,
    pub(super) flags: Flags,
    pub(super) signatures: Vec<Signature>,
    /// Set if the signatures are just those that this gives a [`Handler::Builtin`].
    pub(super) coverage: Option<Coverage>,
    /// Set if calls with other counts than these should reach it as missing functions.
    pub(super) counts: Option<RangeInclusive<usize>>,
}

/// How much of a replaced function serves for the new one.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Reuse {
    /// The module is the same, so Rhai replaces its entries. Its clones keep the old function.
    Nothing,
    /// The old entries stay in the engine, but other modules may hide them by now.
    Binding,
    BindingAndEntries,
}

struct Definition {
    purpose: Purpose,
    binding: Shared<Binding>,
    flags: Flags,
    signatures: Signatures,
    counts: Option<RangeInclusive<usize>>,
}

/// All under which a binding has been registered.
enum Signatures {
    /// Most can be worked out again, which saves their memory.
    Of(Coverage),
    Listed(Vec<Signature>),
}

#[derive(Default)]
pub(crate) struct Definitions(FxHashMap<Identifier, SmallVec<[Definition; 1]>>);

impl Definitions {
    pub(super) fn reserve(&mut self, count: usize) {
        self.0.reserve(count.saturating_sub(self.0.len()));
    }

    /// Puts a function into `module`. It also takes all the calls of the one that it replaces.
    pub(super) fn add(
        &mut self,
        state: &Shared<State>,
        module: &mut Module,
        function: Function<'_>,
        reuse: Reuse,
    ) {
        let Function { name, purpose, handler, flags, mut signatures, mut coverage, counts } =
            function;
        let same_name = self.0.entry(name.into()).or_default();
        let old = same_name.iter().position(|old| old.purpose == purpose);
        let mut registered = Vec::new();
        let binding = match old.map(|index| same_name.remove(index)) {
            Some(old) => {
                let old_signatures = old.signatures();
                signatures.extend_from_slice(&old_signatures);
                coverage = None;
                if reuse == Reuse::BindingAndEntries && old.flags == flags {
                    registered = old_signatures;
                }
                if reuse == Reuse::Nothing {
                    Binding::new(state, handler)
                } else {
                    drop(old.binding.replace(handler));
                    old.binding
                }
            }
            None => Binding::new(state, handler),
        };
        if coverage.is_none() {
            signatures.sort_unstable();
            signatures.dedup();
        }
        let new = signatures.iter().filter(|it| !registered.contains(*it));
        register(module, name, new, flags, binding.clone());
        let signatures = coverage.map_or(Signatures::Listed(signatures), Signatures::Of);
        same_name.push(Definition { purpose, binding, flags, signatures, counts });
    }

    /// The latest function of this name, if none of that name is registered for this count.
    pub(super) fn missing(&self, name: &str, count: usize) -> Option<Shared<Binding>> {
        let same_name = self.0.get(name)?.iter();
        let mut functions = same_name.filter_map(|it| Some((&it.binding, it.counts.as_ref()?)));
        let is_registered = functions.clone().any(|(_, counts)| counts.contains(&count));
        functions.next_back().filter(|_| !is_registered).map(|(binding, _)| binding.clone())
    }
}

impl Definition {
    fn signatures(&self) -> Vec<Signature> {
        match (&self.signatures, self.binding.handler()) {
            (Signatures::Listed(all), _) => all.clone(),
            (Signatures::Of(coverage), Some(Handler::Builtin(target))) => {
                coverage.signatures(&target.callee, self.flags.receiver)
            }
            (Signatures::Of(_), _) => Vec::new(),
        }
    }
}

fn register<'s>(
    module: &mut Module,
    name: &str,
    signatures: impl Iterator<Item = &'s Signature>,
    flags: Flags,
    binding: Shared<Binding>,
) {
    let func =
        Shared::new(move |native: Option<NativeCallContext<'_>>, args: &mut [&mut Dynamic]| {
            binding.run(native.as_ref().ok_or("Rhai gave no call context")?, args)
        });
    let Flags { is_volatile, takes_constants: is_pure, is_global, receiver } = flags;
    let namespace = if is_global { FnNamespace::Global } else { FnNamespace::Internal };
    for signature in signatures {
        let (func, has_context) = (func.clone(), true);
        let function = if is_pure && receiver.is_copied(signature) {
            RhaiFunc::Pure { func, has_context, is_pure, is_volatile }
        } else {
            RhaiFunc::Method { func, has_context, is_pure, is_volatile }
        };
        let registration = FuncRegistration::new(name).with_namespace(namespace);
        registration.set_into_module_raw(module, signature, function);
    }
}
