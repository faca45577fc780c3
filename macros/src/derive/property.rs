//! Fields as properties: each is a hidden function that goes through `#[builtin]`.

use super::Part;
use super::expand::Expander;
use crate::attrs::concat;
use crate::builtin::{Options, Place, expand_item};
use crate::errors::Errors;
use crate::tokens::generated_at;
use proc_macro2::TokenStream;
use quote::{format_ident, quote, quote_spanned};
use syn::Attribute;
use syn::parse::{ParseStream, Parser};
use syn::spanned::Spanned;

impl Expander<'_> {
    /// The items that define the properties, and the step that adds them to the class.
    pub(super) fn properties(&self) -> Option<(TokenStream, TokenStream)> {
        let (primop, dialects) = (&self.primop, &self.model.dialects);
        let parts = self.model.parts.iter().enumerate();
        let (items, libraries): (Vec<_>, Vec<_>) =
            parts.flat_map(|(index, part)| self.accessors(index, part)).unzip();
        let class = quote!(#primop::Library::__class(__PRIMOP_CLASS.get()));
        let step = quote!(.__with_properties(|| const {
            (#primop::Library::join(&[#(#libraries),*]), &[#(#dialects),*])
        }));
        let link = quote!(#primop::__private::submit! { #primop::__private::Linked(#class) });
        (!items.is_empty()).then(|| (quote!(#(#items)* #link), step))
    }

    fn accessors(&self, index: usize, part: &Part) -> Vec<(TokenStream, TokenStream)> {
        let (owner, Part { member, ty, access, .. }) = (&self.ident, part);
        let span = generated_at(member.span());
        let getter = access.get.as_ref().map(|_| {
            let borrow = quote_spanned!(ty.span()=> &);
            let name = format_ident!("__primop_get_{index}", span = span);
            let function = quote! {
                fn #name(#[primop(name = "self")] __primop_it: &#owner) -> #borrow #ty {
                    &__primop_it.#member
                }
            };
            self.accessor(part, &quote!(getter), &function)
        });
        let setter = access.set.as_ref().map(|_| {
            let name = format_ident!("__primop_set_{index}", span = span);
            let function = quote! {
                fn #name(
                    #[primop(name = "self")] __primop_it: &mut #owner,
                    #[primop(name = "value")] __primop_new: #ty,
                ) {
                    __primop_it.#member = __primop_new;
                }
            };
            self.accessor(part, &quote!(setter), &function)
        });
        getter.into_iter().chain(setter).collect()
    }

    /// The expanded function, and its library.
    fn accessor(
        &self,
        part: &Part,
        role: &TokenStream,
        function: &TokenStream,
    ) -> (TokenStream, TokenStream) {
        let (primop, Part { name, doc, deprecated, .. }) = (&self.primop, part);
        let mut errors = Errors::default();
        let options = Options::parse(quote!(#role, name = #name, crate = #primop), &mut errors);
        // rustc has settled the `cfg_attr`s of a derive's input, so the doc is one macro call.
        let doc = concat(doc.clone());
        let parse = |input: ParseStream<'_>| {
            expand_item(input, input.call(Attribute::parse_outer)?, options, Place::Module, errors)
        };
        match parse.parse2(quote!(#[doc = #doc] #deprecated #[inline] #function)) {
            Ok(expansion) => {
                let (item, companion) = (expansion.item, expansion.companion);
                let empty = || quote!(#primop::Library::join(&[]));
                let library = expansion.constant.map_or_else(empty, |name| quote!(#name));
                (quote!(#item #companion), library)
            }
            Err(error) => (TokenStream::new(), error.into_compile_error()),
        }
    }
}
