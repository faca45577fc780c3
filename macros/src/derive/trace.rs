//! Shows a collector the fields of an object that have `Trace`, unless the type has it itself.

use super::expand::Expander;
use crate::tokens::replace_self;
use proc_macro2::TokenStream;
use quote::{ToTokens, format_ident, quote};
use syn::{Attribute, Data, Fields};

impl Expander<'_> {
    /// The step that adds tracing to the class.
    pub(super) fn tracing(&self) -> TokenStream {
        let Self { primop, ident, model, .. } = self;
        let probe = |ty: &dyn ToTokens| {
            let ty = replace_self(ty.to_token_stream(), &quote!(#ident));
            quote!(#primop::__private::Probe::<#ty>)
        };
        let forms: Vec<(TokenStream, &Fields)> = match &model.input.data {
            Data::Struct(data) if !model.input.attrs.iter().any(is_packed) => {
                vec![(quote!(#ident), &data.fields)]
            }
            Data::Enum(data) => (data.variants.iter())
                .map(|syn::Variant { ident: variant, fields, .. }| {
                    (quote!(#ident::#variant), fields)
                })
                .collect(),
            _ => Vec::new(),
        };
        let forms = forms.into_iter().filter(|(_, fields)| !fields.is_empty());
        let all = forms.clone().flat_map(|(_, fields)| fields).map(|field| probe(&field.ty));
        let arms = forms.map(|(path, fields)| {
            let (members, probes) = (fields.members(), fields.iter().map(|field| probe(&field.ty)));
            let locals: Vec<_> =
                (0..fields.len()).map(|at| format_ident!("__primop_{at}")).collect();
            quote!(::core::option::Option::Some(#path { #(#members: #locals),* }) => {
                #(#probes::trace(#locals, __primop_tracer);)*
            })
        });
        let own = probe(ident);
        quote!(.__with_trace(#own::KEEPS_VALUES #(|| #all::KEEPS_VALUES)*, |__primop_it, __primop_tracer| {
            match __primop_it.downcast_ref::<#ident>() {
                ::core::option::Option::Some(__primop_it) if #own::KEEPS_VALUES => {
                    #own::trace(__primop_it, __primop_tracer);
                }
                #(#arms)*
                _ => {}
            }
        }))
    }
}

/// The fields of a packed struct cannot be borrowed.
fn is_packed(attr: &Attribute) -> bool {
    attr.path().is_ident("repr") && attr.to_token_stream().to_string().contains("packed")
}
