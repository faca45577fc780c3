//! Parameters and results that cross as another type than the one written.

use super::model::{Adapter, Param};
use crate::tokens::{borrows, generated_at};
use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, quote, quote_spanned};
use syn::spanned::Spanned;
use syn::{GenericArgument, PathArguments, ReceiverKind, Signature, Type};

pub(super) fn param(param: &mut Param, is_foreign: bool, private: &TokenStream) {
    if param.state.is_some() {
        return;
    }
    let ty = &param.rust_type;
    if let Some((held, release)) = borrows(ty).then(|| held_by_wrapper(ty, private)).flatten() {
        (param.ty, param.adapter) = (held, Some(Adapter { release, is_by_reference: true }));
    } else if is_foreign {
        // A receiver that may be used up has an adapter already, which runs second.
        let (held, inner) = (&param.ty, param.adapter.take().map(|inner| inner.release));
        let inbound = quote!(<#held as #private::Inbound<'_, _>>);
        let release = match inner {
            Some(inner) => quote!((|__primop_it| #inner(#inbound::release(__primop_it)))),
            None => quote!(#inbound::release),
        };
        param.ty = quote!(#inbound::Held);
        param.adapter = Some(Adapter { release, is_by_reference: false });
    }
}

/// Lets a plain `self` use its object up, if the type turns out to be an object without `Clone`.
pub(super) fn receiver(param: &mut Param, signature: &Signature, private: &TokenStream) {
    let is_by_value = signature.receiver().is_some_and(|receiver| match &receiver.kind {
        ReceiverKind::Reference(..) => false,
        ReceiverKind::Typed(_, ty) => ty.to_token_stream().to_string() == "Self",
        _ => true,
    });
    if !is_by_value || param.state.is_some() || param.default.is_some() {
        return;
    }
    let ty = &param.rust_type;
    let uses_up = quote!({
        use #private::Lacks as _;
        #private::Probe::<#ty>::IS_OBJECT && #private::Probe::<#ty>::COPY.is_none()
    });
    let receive = quote!(<#private::ByValue<#ty, #uses_up> as #private::Receive<'_, #ty>>);
    param.ty = quote!(#receive::Held);
    param.adapter = Some(Adapter { release: quote!(#receive::release), is_by_reference: false });
}

/// The type that a foreign result crosses as, and the function that makes it.
pub(super) fn result(ty: &TokenStream, private: &TokenStream) -> (TokenStream, TokenStream) {
    let outbound = quote!(<#ty as #private::Outbound<_>>);
    (quote!(#outbound::Held), quote!(#outbound::hold))
}

/// Calls the function that adapts `ty`. The call spans just what `ty` does, and the block keeps
/// rustc from blaming the argument, so that it reports a wrong type once.
pub(super) fn apply(function: &TokenStream, ty: &TokenStream, arg: &TokenStream) -> TokenStream {
    let end = ty.clone().into_iter().last().map_or_else(Span::call_site, |last| last.span());
    let block = quote!({ #function });
    let (callee, arguments) = (quote_spanned!(ty.span()=> (#block)), quote_spanned!(end=> (#arg)));
    quote!(#callee #arguments)
}

/// For a reference to what itself borrows, such as `&[&str]`: the owned type, and the way to the
/// reference. A call cannot soundly keep such a value, so a local of the wrapper does.
fn held_by_wrapper(ty: &TokenStream, private: &TokenStream) -> Option<(TokenStream, TokenStream)> {
    let ty: Type = syn::parse2(ty.clone()).ok()?;
    let (optional, span) = (inside_option(&ty), generated_at(ty.span()));
    let Type::Reference(reference) = ungrouped(optional.unwrap_or(&ty)) else { return None };
    if reference.mutability.is_some() || !borrows(&reference.elem.to_token_stream()) {
        return None;
    }
    let (owned, is_slice) = match ungrouped(&reference.elem) {
        Type::Slice(syn::TypeSlice { elem, .. }) => (quote!(#private::Vec<#elem>), true),
        other => (other.to_token_stream(), false),
    };
    let option = quote_spanned!(span=> ::core::option::Option);
    Some(match (optional.is_some(), is_slice) {
        (false, false) => (owned, quote!(::core::convert::identity)),
        (false, true) => (owned, quote!(#private::Vec::as_slice)),
        (true, false) => (quote!(#option<#owned>), quote!(#option::as_ref)),
        (true, true) => (quote!(#option<#owned>), quote!(#option::as_deref)),
    })
}

pub(super) fn inside_option(ty: &Type) -> Option<&Type> {
    let Type::Path(path) = ungrouped(ty) else { return None };
    let last = path.path.segments.last().filter(|last| last.ident == "Option")?;
    let PathArguments::AngleBracketed(arguments) = &last.arguments else { return None };
    if let GenericArgument::Type(inner) = arguments.args.first()? { Some(inner) } else { None }
}

pub(crate) fn ungrouped(ty: &Type) -> &Type {
    if let Type::Group(group) = ty { ungrouped(&group.elem) } else { ty }
}
