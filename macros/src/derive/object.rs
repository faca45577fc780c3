//! `#[derive(Object)]`: a class, its conversions, and the way to and from its contents.

use super::Part;
use super::expand::Expander;
use crate::attrs::{concat, doc};
use proc_macro2::{Ident, Span, TokenStream};
use quote::{ToTokens, quote};
use syn::Member;

impl Expander<'_> {
    pub(super) fn object(&self) -> TokenStream {
        let Self { primop, ident, .. } = self;
        let clone = quote!(::core::clone::Clone::clone);
        let members: Vec<_> = self.model.parts.iter().map(|part| &part.member).collect();
        let content = |ty: &dyn ToTokens| quote!(<#ty as #primop::__private::Content>);
        let contents: Vec<_> = self.model.parts.iter().map(|part| content(&part.ty)).collect();
        let types: Vec<_> = contents.iter().map(|content| quote!(#content::Itself)).collect();
        let from_fields = |fields: TokenStream| {
            quote!(|__primop_contents| {
                let __primop_fields: __PrimopContents = __primop_contents.to()?;
                ::core::result::Result::Ok(#primop::Object::new(#ident { #fields }))
            })
        };
        let moved = quote!(#(#members: __primop_fields.#members),*);
        let (contents, read, build) = match (&self.model.contents, &members[..]) {
            (None, _) => return self.object_with(&TokenStream::new(), self.properties()),
            (Some((_, Some(ty))), _) => (
                quote!(type __PrimopContents = #ty;),
                quote!(<#ident as ::core::convert::Into<#ty>>::into(#clone(&*__primop_it))),
                quote!(#primop::__private::contents_via::<#ident, #ty>),
            ),
            (_, [Member::Named(_), ..]) => {
                let name = &self.model.name;
                let mut model = self.model.clone();
                for (part, ty) in model.parts.iter_mut().zip(&types) {
                    part.ty = Some(ty.clone());
                }
                let mirror =
                    Expander::new(&model, Ident::new("__PrimopContents", Span::call_site()));
                let record = mirror.record(&quote!(::core::concat!(#name, "Fields")));
                let mirror = quote! {
                    struct __PrimopContents { #(#members: #types),* }
                    const _: () = { #record };
                };
                (
                    mirror,
                    quote!(__PrimopContents { #(#members: #contents::copy(&__primop_it.#members)),* }),
                    from_fields(moved),
                )
            }
            (_, [_]) => (
                quote!(type __PrimopContents = #(#types)*;),
                quote!(#(#contents)*::copy(&__primop_it.0)),
                from_fields(quote!(0: __primop_fields)),
            ),
            _ => (
                quote!(type __PrimopContents = (#(#types,)*);),
                quote!((#(#contents::copy(&__primop_it.#members),)*)),
                from_fields(moved),
            ),
        };
        let object = self.object_with(
            &quote!(.__with_contents(
                || <__PrimopContents as #primop::IntoValue>::TYPE,
                |__primop_object| {
                    let __primop_it = __primop_object.borrow::<#ident>()?;
                    #primop::Value::try_new(#read)
                },
                #build,
            )),
            self.properties(),
        );
        quote!(#contents #object)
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
        let ty = quote!(#primop::Type::Object(&__PRIMOP_CLASS));
        let part = quote!(__primop_then(#primop::__private::object_part(self, __primop_scope)));
        let write = quote!(#primop::__private::object(self, __primop_scope));
        let part = self.part_method(&part);
        let shortcuts = quote!(const __IS_OBJECT: ::core::primitive::bool = true; #part);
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
            static __PRIMOP_CLASS: #primop::meta::Class = {
                use #primop::__private::Lacks as _;
                #primop::meta::Class::__new::<#ident>(#name, #doc)
                    .__with_copy(#primop::__private::Probe::<#ident>::COPY)
                    #tracing #contents #display #with_properties
            };

            #properties
            #foreign

            #[automatically_derived]
            impl #primop::ObjectType for #ident {
                const CLASS: &'static #primop::meta::Class = &__PRIMOP_CLASS;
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
