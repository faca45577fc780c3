//! `#[primop(contents)]`: the way from an object to plain values, and back.

use super::expand::Expander;
use crate::tokens::generated_at;
use proc_macro2::{Ident, Span, TokenStream};
use quote::{ToTokens, format_ident, quote, quote_spanned};
use syn::Member;
use syn::spanned::Spanned;

impl Expander<'_> {
    /// The items that define the contents, and the step that adds them to the class.
    pub(super) fn contents(&self) -> Option<(TokenStream, TokenStream)> {
        let Self { primop, ident, model, .. } = self;
        let (_, other_type) = model.contents.as_ref()?;
        let types: Vec<_> = match other_type {
            Some(ty) => vec![ty.to_token_stream()],
            None => model.parts.iter().map(|part| part.ty.to_token_stream()).collect(),
        };
        let (checks, parts): (Vec<_>, Vec<_>) =
            types.iter().enumerate().map(|(index, ty)| self.checked(index, ty)).unzip();
        let shown: Vec<_> = parts.iter().map(|part| quote!(#part::Shown)).collect();
        let members: Vec<_> = model.parts.iter().map(|part| &part.member).collect();
        let new = |fields: TokenStream| quote!(::core::result::Result::Ok(#primop::Object::new(#ident { #fields })));
        let restored = new(quote!(#(#members: #parts::restore(__primop_shown.#members)),*));
        let alone = quote!(type __PrimopContents = #(#shown)*;);
        let (contents, read, build) = match (other_type, &members[..]) {
            (Some(ty), _) => (
                alone,
                quote!(#(#parts)*::show(<#ident as ::core::convert::Into<#ty>>::into(
                    ::core::clone::Clone::clone(&*__primop_it),
                ))),
                quote!(#primop::__private::contents_via::<#ident, #ty>(
                    #(#parts)*::restore(__primop_shown),
                )),
            ),
            (_, [Member::Named(_), ..]) => (
                self.fields_as_record(&shown),
                quote!(__PrimopContents { #(#members: #parts::show_copy(&__primop_it.#members)),* }),
                restored,
            ),
            (_, [_]) => (
                alone,
                quote!(#(#parts)*::show_copy(&__primop_it.0)),
                new(quote!(0: #(#parts)*::restore(__primop_shown))),
            ),
            _ => (
                quote!(type __PrimopContents = (#(#shown,)*);),
                quote!((#(#parts::show_copy(&__primop_it.#members),)*)),
                restored,
            ),
        };
        let step = quote!(.__with_contents(
            || <__PrimopContents as #primop::IntoValue>::TYPE,
            |__primop_object| {
                let __primop_it = __primop_object.borrow::<#ident>()?;
                #primop::Value::try_new(#read)
            },
            |__primop_contents| {
                let __primop_shown: __PrimopContents = __primop_contents.to()?;
                #build
            },
        ));
        Some((quote!(#(#checks)* #contents), step))
    }

    /// The items that check a part's type, and the path of its conversions.
    fn checked(&self, index: usize, ty: &TokenStream) -> (TokenStream, TokenStream) {
        let (primop, span) = (&self.primop, generated_at(ty.span()));
        let (private, name) =
            (quote!(#primop::__private), format_ident!("__PrimopPart{index}", span = span));
        let check = quote_spanned!(span=> <#name as #private::IsContent<#ty>>::CHECK);
        let items = quote! {
            type #name = #private::Verdict<#ty, {
                use #private::Lacks as _;
                #private::Probe::<#ty>::IS_CONTENT
            }>;
            const _: () = #check;
        };
        (items, quote!(<#name as #private::Content<#ty>>))
    }

    fn fields_as_record(&self, types: &[TokenStream]) -> TokenStream {
        let mut model = self.model.clone();
        for (part, ty) in model.parts.iter_mut().zip(types) {
            part.ty = Some(ty.clone());
        }
        let (name, members) = (&model.name, model.parts.iter().map(|part| &part.member));
        let mirror = Expander::new(&model, Ident::new("__PrimopContents", Span::call_site()));
        let record = mirror.record(&quote!(::core::concat!(#name, "Fields")));
        quote! {
            struct __PrimopContents { #(#members: #types),* }
            const _: () = { #record };
        }
    }
}
