//! `#[derive(Object)]`: a class and its conversions.

use super::Part;
use super::expand::Expander;
use crate::attrs::{concat, doc};
use proc_macro2::TokenStream;
use quote::quote;

impl Expander<'_> {
    pub(super) fn object(&self) -> TokenStream {
        let (items, step) = self.contents().unwrap_or_default();
        let object = self.object_with(&step, self.properties());
        quote!(#items #object)
    }

    fn foreign(&self) -> Option<TokenStream> {
        let Self { primop, ident, model, .. } = self;
        let (Some(_), [Part { member, ty: Some(ty), .. }]) = (&model.foreign, &model.parts[..])
        else {
            return None;
        };
        Some(quote! {
            #[automatically_derived]
            impl #primop::__private::Foreign<#ident> for #ty {
                #[inline]
                fn wrap(self) -> #ident {
                    #ident { #member: self }
                }

                #[inline]
                fn unwrap(__primop_it: #ident) -> Self {
                    __primop_it.#member
                }

                #[inline]
                fn inside(__primop_it: &#ident) -> &Self {
                    &__primop_it.#member
                }

                #[inline]
                fn inside_mut(__primop_it: &mut #ident) -> &mut Self {
                    &mut __primop_it.#member
                }
            }
        })
    }

    pub(super) fn object_with(
        &self,
        contents: &TokenStream,
        properties: Option<(TokenStream, TokenStream)>,
    ) -> TokenStream {
        let Self { primop, ident, .. } = self;
        let (name, doc) = (&self.model.name, concat(doc(&self.model.input.attrs)));
        let ty = quote!(#primop::Type::Object(__PRIMOP_CLASS.get()));
        let part = quote!(__primop_then(#primop::__private::object_part(self, __primop_scope)));
        let write = quote!(#primop::__private::object(self, __primop_scope));
        let part = self.part_method(&part);
        let makes = quote!(#primop::__private::Makes);
        let shortcuts = quote!(const __MAKES: #makes<Self> = #makes::Object; #part);
        let as_result = self.as_result(&ty, &write, &shortcuts);
        let display = self.model.display.as_ref().map(|keyword| {
            let mut ident = ident.clone();
            ident.set_span(ident.span().located_at(keyword.span()));
            quote!(.__with_display(#primop::__private::display::<#ident>))
        });
        let (properties, with_properties) = properties.unzip();
        let (tracing, foreign) = (self.tracing(), self.foreign());
        // The `for` hides from rustc that the bound is trivially false for a type without `Clone`.
        quote! {
            static __PRIMOP_CLASS: #primop::__private::ClassOf<#ident> = {
                use #primop::__private::Lacks as _;
                #primop::__private::ClassOf::new(
                    #primop::meta::Class::__new(#name, #doc)
                        .__with_copy(#primop::__private::Probe::<#ident>::COPY)
                        #tracing #contents #display #with_properties
                )
            };

            #properties
            #foreign

            #[automatically_derived]
            impl #primop::ObjectType for #ident {
                const __CLASS: &'static #primop::__private::ClassOf<Self> = &__PRIMOP_CLASS;
                const __IS_SYNC: #primop::__private::IsSync<Self> = {
                    use #primop::__private::LacksSync as _;
                    #primop::__private::IsSync::<#ident>::FOUND
                };
            }

            #[automatically_derived]
            impl<'__primop> #primop::FromValue<'__primop> for #ident
            where
                for<'__primop_any> #ident: ::core::clone::Clone,
            {
                const TYPE: #primop::Type = #ty;

                fn from_value(
                    __primop_value: #primop::ValueView<'__primop>,
                ) -> #primop::Result<Self> {
                    #primop::__private::cloned(__primop_value)
                }

                const __READS: #primop::__private::Reads = #primop::__private::Reads::Copy;

                #[inline]
                fn __copy(
                    __primop_peek: &#primop::Peek<'_>,
                    _: #primop::Scope<'__primop>,
                ) -> ::core::option::Option<Self> {
                    #primop::__private::clone_of(__primop_peek)
                }
            }

            #as_result
        }
    }
}
