use super::{Derive, Model, Part};
use crate::attrs::{concat, crate_path, default_value, doc};
use crate::tokens::{rename_lifetimes, replace_self};
use proc_macro2::{Ident, Span, TokenStream};
use quote::{ToTokens, quote};
use syn::spanned::Spanned;
use syn::{Data, DeriveInput, Lifetime};

pub(super) fn derive(derive: Derive, model: &Model<'_>) -> TokenStream {
    let expander = Expander::new(model, model.input.ident.clone());
    let items = match derive {
        Derive::Object => expander.object(),
        Derive::Record => expander.record(&model.name.to_token_stream()),
        Derive::Choice => expander.choice(),
        Derive::Union => {
            model.tag.as_ref().map_or_else(|| expander.union(), |tag| expander.tagged(tag))
        }
    };
    let allow = has_deprecated_part(model.input).then(|| quote!(#[allow(deprecated)]));
    quote!(#allow const _: () = { #items };)
}

fn has_deprecated_part(input: &DeriveInput) -> bool {
    let mut attrs: Vec<_> = input.attrs.iter().collect();
    match &input.data {
        Data::Struct(data) => attrs.extend(data.fields.iter().flat_map(|field| &field.attrs)),
        Data::Enum(data) => {
            for variant in &data.variants {
                attrs.extend(&variant.attrs);
                attrs.extend(variant.fields.iter().flat_map(|field| &field.attrs));
            }
        }
        Data::Union(_) => {}
    }
    attrs.iter().any(|attr| attr.path().is_ident("deprecated"))
}

/// Implementations that never run, so that a mistake here is not reported again at each use.
pub(super) fn stand_in(derive: Derive, model: &Model<'_>) -> TokenStream {
    let expander = Expander::new(model, model.input.ident.clone());
    let (primop, never) = (&expander.primop, quote!(::core::unreachable!()));
    match (derive, model.input.generics.params.len(), model.input.generics.lifetimes().count()) {
        (Derive::Object, 0, _) => {
            let class = expander.object_with(&TokenStream::new(), None);
            quote!(const _: () = { #class };)
        }
        (_, 0, _) | (_, 1, 1) => expander.conversions(
            &quote!(#primop::Type::Any),
            (&never, &quote!()),
            (&never, &quote!()),
        ),
        _ => TokenStream::new(),
    }
}

pub(super) struct Expander<'a> {
    pub(super) model: &'a Model<'a>,
    pub(super) primop: TokenStream,
    pub(super) ident: Ident,
    pub(super) lifetime: Option<Lifetime>,
}

impl<'a> Expander<'a> {
    pub(super) fn new(model: &'a Model<'a>, ident: Ident) -> Self {
        let lifetime = model.input.generics.lifetimes().next().map(|param| param.lifetime.clone());
        Self { model, primop: crate_path(model.crate_path.as_ref()), ident, lifetime }
    }

    /// `FromValue` and `IntoValue`, whose bodies read `__primop_value` and `__primop_scope`. Each
    /// comes with the items of its shortcuts.
    pub(super) fn conversions(
        &self,
        ty: &TokenStream,
        (read, shortcuts): (&TokenStream, &TokenStream),
        write: (&TokenStream, &TokenStream),
    ) -> TokenStream {
        let Self { primop, ident, lifetime: own, .. } = self;
        let lifetime = own.clone().unwrap_or_else(|| Lifetime::new("'__primop", Span::call_site()));
        let from = self.model.is_argument.then(|| {
            quote! {
                #[automatically_derived]
                impl<#lifetime> #primop::FromValue<#lifetime> for #ident<#own> {
                    const TYPE: #primop::Type = #ty;

                    #[inline]
                    fn from_value(
                        __primop_value: #primop::ValueView<#lifetime>,
                    ) -> #primop::Result<Self> {
                        #read
                    }

                    #shortcuts
                }
            }
        });
        let into = self.model.is_result.then(|| self.as_result(ty, write.0, write.1));
        // `#[builtin]` itself holds a referent that borrows, and mirrors are never borrowed.
        let is_kept = from.is_some() && own.is_none() && !ident.to_string().starts_with("__Primop");
        let borrowed = is_kept.then(|| {
            quote! {
                #[automatically_derived]
                impl<#lifetime> #primop::FromValue<#lifetime> for &#lifetime #ident {
                    const TYPE: #primop::Type = #ty;

                    #[inline]
                    fn from_value(
                        __primop_value: #primop::ValueView<#lifetime>,
                    ) -> #primop::Result<Self> {
                        #primop::__private::kept(__primop_value)
                    }
                }
            }
        });
        quote!(#from #into #borrowed)
    }

    pub(super) fn as_result(
        &self,
        ty: &TokenStream,
        write: &TokenStream,
        shortcuts: &TokenStream,
    ) -> TokenStream {
        let Self { primop, ident, lifetime, .. } = self;
        let lifetime = lifetime.as_ref().map(|_| quote!('_));
        quote! {
            #[automatically_derived]
            impl #primop::IntoValue for #ident<#lifetime> {
                const TYPE: #primop::Type = #ty;

                fn into_value(
                    self,
                    __primop_scope: #primop::Scope<'_>,
                ) -> #primop::Result<#primop::ValueView<'_>> {
                    #write
                }

                #shortcuts
            }
        }
    }

    /// `IntoValue::__part`, whose body gives the part to `__primop_then`.
    pub(super) fn part_method(&self, body: &TokenStream) -> TokenStream {
        let primop = &self.primop;
        quote! {
            #[inline]
            fn __part<__PrimopResult>(
                self,
                __primop_scope: #primop::Scope<'_>,
                __primop_then: impl ::core::ops::FnOnce(
                    #primop::__private::Part<'_>,
                ) -> #primop::Result<__PrimopResult>,
            ) -> #primop::Result<__PrimopResult> {
                #body
            }
        }
    }

    /// `into_value` for a type with a [`part_method`](Self::part_method).
    pub(super) fn make(&self) -> TokenStream {
        let primop = &self.primop;
        quote!(#primop::__private::make(self, __primop_scope))
    }

    /// The `static` that describes the type, made by `description::__new(name, doc, rest)`.
    pub(super) fn describe(
        &self,
        description: &str,
        name: &TokenStream,
        rest: &TokenStream,
    ) -> TokenStream {
        let Self { primop, ident, lifetime, .. } = self;
        let description = Ident::new(description, Span::call_site());
        let (lifetime, doc) =
            (lifetime.as_ref().map(|_| quote!('static)), doc(&self.model.input.attrs));
        let description = quote!(#primop::meta::#description);
        let doc = concat(doc);
        quote! {
            static __PRIMOP_TYPE: #description =
                #description::__new::<#ident<#lifetime>>(#name, #doc, #rest);
        }
    }

    /// A part's type without the lifetime of the type around it.
    fn erased(&self, part: &Part) -> TokenStream {
        let is_own = |name: &Ident| self.lifetime.as_ref().is_some_and(|own| own.ident == *name);
        let rename = |name: &Ident| is_own(name).then(|| Ident::new("_", name.span()));
        rename_lifetimes(part.ty.to_token_stream(), &rename)
    }

    fn type_of(&self, part: &Part, reading: &TokenStream) -> TokenStream {
        let (primop, ty) = (&self.primop, self.erased(part));
        let conversion = if self.model.is_argument { reading } else { &quote!(#primop::IntoValue) };
        quote!(<#ty as #conversion>::TYPE)
    }

    pub(super) fn record(&self, name: &TokenStream) -> TokenStream {
        let (primop, parts) = (&self.primop, &self.model.parts);
        let field = quote!(#primop::__private::RecordField);
        let fields = parts.iter().map(|part| {
            let (Part { name, doc, .. }, ty, has_default) =
                (part, self.type_of(part, &field), part.default.is_some());
            let doc = concat(doc.clone());
            quote!(#primop::meta::Field::__new(#name, #doc, #ty, #has_default))
        });
        let reads = parts.iter().enumerate().map(|(index, Part { member, ty, default, .. })| {
            let Some(expr) = default else {
                return quote!(#member: <#ty as #field>::required(__primop_reader, #index)?);
            };
            let default = default_value(expr.as_ref(), member.span());
            let default = replace_self(default, &self.model.input.ident.to_token_stream());
            quote!(#member: match <#ty as #field>::optional(__primop_reader, #index)? {
                ::core::option::Option::Some(__primop_value) => __primop_value,
                ::core::option::Option::None => #default,
            })
        });
        let writes = parts.iter().map(|part| {
            let (member, ty) = (&part.member, self.erased(part));
            quote!(#primop::__private::put::<#ty>(self.#member, __primop_scope, __primop_sink)?;)
        });
        let part = quote!(#primop::__private::record_part(
            &__PRIMOP_TYPE,
            __primop_then,
            |__primop_sink| {
                #(#writes)*
                ::core::result::Result::Ok(())
            },
        ));
        let description = self.describe("RecordType", name, &quote!(|| const { &[#(#fields),*] }));
        let read = quote!(#primop::__private::RecordReader::read(
            __primop_value,
            &__PRIMOP_TYPE,
            |__primop_reader| ::core::result::Result::Ok(Self { #(#reads),* }),
        ));
        let conversions = self.conversions(
            &quote!(#primop::Type::Record(&__PRIMOP_TYPE)),
            (&read, &quote!()),
            (&self.make(), &self.part_method(&part)),
        );
        quote!(#description #conversions)
    }

    fn choice(&self) -> TokenStream {
        let primop = &self.primop;
        let (variants, names): (Vec<_>, Vec<_>) =
            self.model.parts.iter().map(|p| (&p.member, &p.name)).unzip();
        let description = self.describe(
            "ChoiceType",
            &self.model.name.to_token_stream(),
            &quote!(&[#(#names),*]),
        );
        let (last, indices) = (variants.last(), 0..variants.len() - 1);
        let read = quote!(::core::result::Result::Ok(
            match #primop::__private::read_choice(__primop_value, &__PRIMOP_TYPE)? {
                #(#indices => Self::#variants,)*
                _ => Self::#last,
            }
        ));
        let copy = quote! {
            const __READS: #primop::__private::Reads = #primop::__private::Reads::Copy;

            #[inline]
            fn __copy(
                __primop_peek: &#primop::Peek<'_>,
                _: #primop::Scope<'_>,
            ) -> ::core::option::Option<Self> {
                match *__primop_peek {
                    #(#primop::Peek::Str(__primop_text) if __primop_text == #names => {
                        ::core::option::Option::Some(Self::#variants)
                    })*
                    _ => ::core::option::Option::None,
                }
            }
        };
        let peek = quote! {
            #[inline]
            fn __peek(&self) -> ::core::option::Option<#primop::Peek<'_>> {
                let __primop_text = match *self { #(Self::#variants => #names,)* };
                ::core::option::Option::Some(#primop::Peek::Str(__primop_text))
            }
        };
        let ty = quote!(#primop::Type::Choice(&__PRIMOP_TYPE));
        let conversions = self.conversions(&ty, (&read, &copy), (&self.make(), &peek));
        quote!(#description #conversions)
    }

    fn union(&self) -> TokenStream {
        let (primop, parts) = (&self.primop, &self.model.parts);
        let (variants, types): (Vec<_>, Vec<_>) =
            parts.iter().map(|p| (&p.member, self.erased(p))).unzip();
        let members = parts.iter().map(|part| self.type_of(part, &quote!(#primop::FromValue)));
        let members = quote!(|| const { &[#(#members),*] }, ::core::option::Option::None);
        let description = self.describe("UnionType", &self.model.name.to_token_stream(), &members);
        let stop = quote!(::core::ops::ControlFlow::Break);
        let read = quote! {
            '__primop_exact: {
                #(match #primop::__private::read_exact::<#types>(&__primop_value) {
                    #stop(::core::option::Option::Some(__primop_it)) => {
                        return ::core::result::Result::Ok(Self::#variants(__primop_it));
                    }
                    #stop(_) => break '__primop_exact,
                    _ => {}
                })*
            }
            #primop::__private::read_union(__primop_value, &__PRIMOP_TYPE, &[
                #(|__primop_value| {
                    <#types as #primop::FromValue>::from_value(__primop_value).map(Self::#variants)
                }),*
            ])
        };
        let each = |method: TokenStream| {
            quote!(match self {
                #(Self::#variants(__primop_value) => <#types as #primop::IntoValue>::#method,)*
            })
        };
        let write = each(quote!(into_value(__primop_value, __primop_scope)));
        let part = each(quote!(__part(__primop_value, __primop_scope, __primop_then)));
        let ty = quote!(#primop::Type::Union(&__PRIMOP_TYPE));
        let conversions =
            self.conversions(&ty, (&read, &quote!()), (&write, &self.part_method(&part)));
        quote!(#description #conversions)
    }
}
