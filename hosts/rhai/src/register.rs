//! Putting a closure into a module under many signatures.

use crate::signatures::{Signature, is_small};
use primop::Shared;
use rhai::plugin::{RhaiFunc, RhaiResult};
use rhai::{Dynamic, FnNamespace, FuncRegistration, Module, NativeCallContext};

#[derive(Clone, Copy)]
pub(crate) struct Manner {
    /// Whether the optimizer must not fold its calls.
    pub(crate) is_volatile: bool,
    pub(crate) takes_constants: bool,
    /// Whether scripts reach it without the module's name.
    pub(crate) is_global: bool,
}

impl Manner {
    pub(crate) const MEMBER: Self =
        Self { is_volatile: true, takes_constants: true, is_global: true };
}

pub(crate) fn register(
    module: &mut Module,
    name: &str,
    signatures: impl IntoIterator<Item = Signature>,
    manner: Manner,
    body: impl Fn(&NativeCallContext<'_>, &mut [&mut Dynamic]) -> RhaiResult
    + primop::MaybeSend
    + primop::MaybeSync
    + 'static,
) {
    let func =
        Shared::new(move |native: Option<NativeCallContext<'_>>, args: &mut [&mut Dynamic]| {
            body(native.as_ref().ok_or("Rhai gave no call context")?, args)
        });
    let Manner { is_volatile, takes_constants: is_pure, is_global } = manner;
    let namespace = if is_global { FnNamespace::Global } else { FnNamespace::Internal };
    for signature in signatures {
        let (func, has_context) = (func.clone(), true);
        // A method gets its first argument by reference, but Rhai takes that to be changed, and
        // writes it back to any property that it came from.
        let function = if is_pure && signature.first().is_none_or(|first| is_small(*first)) {
            RhaiFunc::Pure { func, has_context, is_pure, is_volatile }
        } else {
            RhaiFunc::Method { func, has_context, is_pure, is_volatile }
        };
        let registration = FuncRegistration::new(name).with_namespace(namespace);
        registration.set_into_module_raw(module, signature, function);
    }
}
