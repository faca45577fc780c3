//! The item as a function pointer of its exact type, for `Entry::typed`.

use super::model::Builtin;
use crate::tokens::{mentions_lifetime, rename_lifetimes};
use proc_macro2::{Ident, Span, TokenStream};
use quote::quote;
use syn::{FnArg, Lifetime, ReceiverKind, Signature, Type};

/// Gives `PointerType = value`. Lifetimes that a pointer cannot bind become `'static`.
pub(super) fn typed(builtin: &Builtin, primop: &TokenStream) -> TokenStream {
    let (path, mut returns) = (builtin.path(), builtin.rust_returns.clone());
    let forever = || Ident::new("static", Span::call_site());
    let Some(signature) = &builtin.signature else {
        let returns = rename_lifetimes(returns, &|name| (name == "_").then(forever));
        return quote!(fn() -> #returns = || #path);
    };
    if signature.asyncness.is_some() {
        // Its future has no name for a pointer to return.
        return quote!(() = ());
    }
    let mut inputs: Vec<_> = builtin.params.iter().map(|param| param.rust_type.clone()).collect();
    let generics = &signature.generics;
    let bounded = generics.lifetimes().filter(|param| !param.bounds.is_empty());
    let (where_clause, all_inputs) = (&generics.where_clause, quote!(#(#inputs)*));
    let bounds = quote!(#(#bounded)* #where_clause);
    let (mut late, early): (Vec<_>, Vec<_>) =
        generics.lifetimes().map(|param| param.lifetime.clone()).partition(|lifetime| {
            mentions_lifetime(all_inputs.clone(), &lifetime.ident)
                && !mentions_lifetime(bounds.clone(), &lifetime.ident)
        });
    if let Some(written) = borrowed_self(signature).filter(|_| builtin.self_param().is_some()) {
        let written = written.cloned().filter(|lifetime| lifetime.ident != "_");
        let lifetime = written.unwrap_or_else(|| {
            let fresh = Lifetime::new("'__primop_self", Span::call_site());
            late.push(fresh.clone());
            fresh
        });
        let name_elided = |name: &Ident| (name == "_").then(|| lifetime.ident.clone());
        inputs[0] = rename_lifetimes(inputs[0].clone(), &name_elided);
        // A pointer type has no `self` for a result to borrow from, and a path may hide that it
        // borrows. A type with this one lifetime has rustc fill it in.
        returns = quote!(<fn(&#lifetime ()) -> #returns as #primop::__private::Pointer>::Output);
    }
    let abi = &signature.abi;
    let pointer = quote!(for<#(#late),*> #abi fn(#(#inputs),*) -> #returns);
    let is_early = |name: &Ident| early.iter().any(|lifetime| lifetime.ident == *name);
    let pointer = rename_lifetimes(pointer, &|name| is_early(name).then(forever));
    quote!(#pointer = #path)
}

/// If `self` is a reference, the lifetime written on it.
fn borrowed_self(signature: &Signature) -> Option<Option<&Lifetime>> {
    let FnArg::Receiver(receiver) = signature.inputs.first()? else { return None };
    match &receiver.kind {
        ReceiverKind::Reference(_, lifetime, _) => Some(lifetime.as_ref()),
        ReceiverKind::Typed(_, ty) => match &**ty {
            Type::Reference(reference) => Some(reference.lifetime.as_ref()),
            _ => None,
        },
        _ => None,
    }
}
