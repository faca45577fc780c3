//! A `Union` with a tag. Each variant gets a hidden record, whose first field is the tag, so tools
//! see only records and choices.

use super::expand::Expander;
use super::{Derive, Part};
use crate::attrs::{Text, concat};
use crate::tokens::{mentions_lifetime, replace_self};
use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, format_ident, quote};
use syn::Member;
use syn::ext::IdentExt;

/// The key of a tuple variant's data.
pub(super) const DATA_KEY: &str = "value";

/// The hidden record of one variant.
struct Mirror {
    items: TokenStream,
    /// Its type, with any lifetime left to inference.
    ty: TokenStream,
    /// It, and the variant, as patterns or expressions over the same locals.
    record: TokenStream,
    variant: TokenStream,
}

impl Expander<'_> {
    pub(super) fn tagged(&self, tag: &Text) -> TokenStream {
        let (primop, parts) = (&self.primop, &self.model.parts);
        let mirrors: Vec<_> =
            parts.iter().enumerate().map(|(index, part)| self.mirror(index, part, tag)).collect();
        let (items, names) = (mirrors.iter().map(|it| &it.items), parts.iter().map(|it| &it.name));
        let conversion = if self.model.is_argument { quote!(FromValue) } else { quote!(IntoValue) };
        let members =
            mirrors.iter().map(|Mirror { ty, .. }| quote!(<#ty as #primop::#conversion>::TYPE));
        let rest = quote!(|| const { &[#(#members),*] }, ::core::option::Option::Some(#tag));
        let description = self.describe("UnionType", &self.model.name.to_token_stream(), &rest);
        let reads = mirrors.iter().zip(parts).enumerate().map(|(index, (mirror, part))| {
            let (Mirror { ty, record, variant, .. }, name) = (mirror, &part.name);
            let index = if index + 1 == parts.len() { quote!(_) } else { quote!(#index) };
            quote!(#index => match <#ty as #primop::FromValue>::from_value(__primop_value) {
                ::core::result::Result::Ok(#record) => ::core::result::Result::Ok(#variant),
                ::core::result::Result::Err(__primop_error) => ::core::result::Result::Err(
                    #primop::__private::in_variant(__primop_error, #name),
                ),
            },)
        });
        let writes = mirrors.iter().map(|Mirror { record, variant, .. }| {
            quote!(#variant => #primop::IntoValue::__part(#record, __primop_scope, __primop_then),)
        });
        let read = quote!(
            match #primop::__private::read_tag(&__primop_value, &__PRIMOP_TYPE, &[#(#names),*])? {
                #(#reads)*
            }
        );
        let conversions = self.conversions(
            &quote!(#primop::Type::Union(&__PRIMOP_TYPE)),
            (&read, &quote!()),
            (&self.make(), &self.part_method(&quote!(match self { #(#writes)* }))),
        );
        quote!(#(#items)* #description #conversions)
    }

    fn mirror(&self, index: usize, part: &Part, tag: &Text) -> Mirror {
        let (model, primop, Part { member, name, fields, .. }) = (self.model, &self.primop, part);
        let (record, choice) =
            (format_ident!("__PrimopVariant{index}"), format_ident!("__PrimopTag{index}"));
        let locals: Vec<_> = (0..fields.len()).map(|at| format_ident!("__primop_{at}")).collect();
        let (declared, data) = self.data(fields, &locals);
        let lifetime = self.lifetime.as_ref();
        let lifetime = lifetime.filter(|own| mentions_lifetime(declared.clone(), &own.ident));
        let (owner, doc) = (&model.name, concat(part.doc.clone()));
        let suffix = member_name(member);
        let way = match (model.is_argument, model.is_result) {
            (true, true) => quote!(),
            (true, false) => quote!(argument_only),
            (false, _) => quote!(result_only),
        };
        let choice_item = quote! {
            #[primop(name = ::core::concat!(#owner, #suffix, "Tag"), crate = #primop, #way)]
            enum #choice { #[primop(name = #name)] It }
        };
        let record_item = quote! {
            #[doc = #doc]
            #[primop(name = ::core::concat!(#owner, #suffix), crate = #primop, #way)]
            struct #record<#lifetime> { #[primop(name = #tag)] __primop_tag: #choice, #declared }
        };
        let (members, erased) = (fields.iter().map(|it| &it.member), lifetime.map(|_| quote!('_)));
        let (choice_impls, record_impls) = (
            super::expand(Derive::Choice, choice_item.clone()),
            super::expand(Derive::Record, record_item.clone()),
        );
        let (choice_item, record_item) =
            (without_attributes(choice_item), without_attributes(record_item));
        Mirror {
            items: quote!(#choice_item #record_item #choice_impls #record_impls),
            ty: quote!(#record<#erased>),
            record: quote!(#record { __primop_tag: #choice::It, #data }),
            variant: quote!(Self::#member { #(#members: #locals),* }),
        }
    }

    /// The record's fields after the tag: as declared, and as filled from the variant's `locals`.
    fn data(&self, fields: &[Part], locals: &[Ident]) -> (TokenStream, TokenStream) {
        let is_tuple = |field: &Part| matches!(field.member, Member::Unnamed(_)) && !field.has_name;
        if fields.len() > 1 && fields.iter().all(is_tuple) {
            let types = fields.iter().map(|field| &field.ty);
            return (
                quote!(#[primop(name = #DATA_KEY)] __primop_data: (#(#types),*)),
                quote!(__primop_data: (#(#locals),*)),
            );
        }
        let declared = fields.iter().zip(locals).map(|(field, local)| {
            let (Part { name, ty, .. }, doc) = (field, concat(field.doc.clone()));
            let name = if is_tuple(field) { quote!(#DATA_KEY) } else { quote!(#name) };
            let default = field.default.as_ref().map(|expr| {
                let expr = expr.iter();
                replace_self(quote!(default #(= #expr)*), &self.ident.to_token_stream())
            });
            quote!(#[doc = #doc] #[primop(name = #name, #default)] #local: #ty,)
        });
        (declared.collect(), quote!(#(#locals),*))
    }
}

fn member_name(member: &Member) -> String {
    match member {
        Member::Named(ident) => ident.unraw().to_string(),
        Member::Unnamed(index) => index.index.to_string(),
    }
}

/// rustc knows `#[primop]` only under a derive.
fn without_attributes(item: TokenStream) -> TokenStream {
    let Ok(mut item) = syn::parse2::<syn::DeriveInput>(item) else { return TokenStream::new() };
    item.attrs.clear();
    match &mut item.data {
        syn::Data::Struct(data) => data.fields.iter_mut().for_each(|field| field.attrs.clear()),
        syn::Data::Enum(data) => data.variants.iter_mut().for_each(|variant| variant.attrs.clear()),
        syn::Data::Union(_) => {}
    }
    item.into_token_stream()
}
