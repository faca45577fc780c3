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
        (_, 0, _) | (_, 1, 1) => expander.conversions(&quote!(#primop::Type::Any), &never, &never),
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

    /// `FromValue` and `IntoValue`, whose bodies read `__primop_value` and `__primop_scope`.
    pub(super) fn conversions(
        &self,
        ty: &TokenStream,
        read: &TokenStream,
        write: &TokenStream,
    ) -> TokenStream {
        let Self { primop, ident, lifetime: own, .. } = self;
        let lifetime = own.clone().unwrap_or_else(|| Lifetime::new("'__primop", Span::call_site()));
        let from = self.model.is_argument.then(|| {
            quote! {
                #[automatically_derived]
                impl<#lifetime> #primop::FromValue<#lifetime> for #ident<#own> {
                    const TYPE: #primop::Type = #ty;

                    fn from_value(
                        __primop_value: #primop::ValueView<#lifetime>,
                    ) -> #primop::Result<Self> {
                        #read
                    }
                }
            }
        });
        let into = self.model.is_result.then(|| self.as_result(ty, write));
        quote!(#from #into)
    }

    pub(super) fn as_result(&self, ty: &TokenStream, write: &TokenStream) -> TokenStream {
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
            }
        }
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

    fn type_of(&self, part: &Part) -> TokenStream {
        let (primop, ty) = (&self.primop, self.erased(part));
        let conversion = if self.model.is_argument { quote!(FromValue) } else { quote!(IntoValue) };
        quote!(<#ty as #primop::#conversion>::TYPE)
    }

    pub(super) fn record(&self, name: &TokenStream) -> TokenStream {
        let (primop, parts) = (&self.primop, &self.model.parts);
        let fields = parts.iter().map(|part| {
            let (Part { name, doc, .. }, ty, has_default) =
                (part, self.type_of(part), part.default.is_some());
            let doc = concat(doc.clone());
            quote!(#primop::meta::Field::__new(#name, #doc, #ty, #has_default))
        });
        let reads = parts.iter().enumerate().map(|(index, Part { member, ty, default, .. })| {
            let read = quote!(<#ty as #primop::FromValue>::from_value);
            let Some(expr) = default else {
                return quote!(#member: __primop_reader.required(#index, #read)?);
            };
            let default = default_value(expr.as_ref(), member.span());
            let default = replace_self(default, &self.model.input.ident.to_token_stream());
            quote!(#member: match __primop_reader.optional(#index, #read)? {
                ::core::option::Option::Some(__primop_value) => __primop_value,
                ::core::option::Option::None => #default,
            })
        });
        let writes = parts.iter().map(|part| {
            let (Part { member, name, .. }, ty) = (part, self.erased(part));
            quote!((#name, <#ty as #primop::IntoValue>::into_value(self.#member, __primop_scope)?))
        });
        let description = self.describe("RecordType", name, &quote!(|| const { &[#(#fields),*] }));
        let conversions = self.conversions(
            &quote!(#primop::Type::Record(&__PRIMOP_TYPE)),
            &quote!(#primop::__private::RecordReader::read(
                __primop_value,
                &__PRIMOP_TYPE,
                |__primop_reader| ::core::result::Result::Ok(Self { #(#reads),* }),
            )),
            &quote!(__primop_scope.map::<&::core::primitive::str, #primop::ValueView<'_>>(
                [#(#writes),*]
            )),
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
        let conversions = self.conversions(
            &quote!(#primop::Type::Choice(&__PRIMOP_TYPE)),
            &quote!(::core::result::Result::Ok(
                match #primop::__private::read_choice(__primop_value, &__PRIMOP_TYPE)? {
                    #(#indices => Self::#variants,)*
                    _ => Self::#last,
                }
            )),
            &quote!(#primop::IntoValue::into_value(
                match self { #(Self::#variants => #names,)* },
                __primop_scope,
            )),
        );
        quote!(#description #conversions)
    }

    fn union(&self) -> TokenStream {
        let (primop, parts) = (&self.primop, &self.model.parts);
        let (variants, types): (Vec<_>, Vec<_>) =
            parts.iter().map(|p| (&p.member, self.erased(p))).unzip();
        let members = parts.iter().map(|part| self.type_of(part));
        let members = quote!(|| const { &[#(#members),*] }, ::core::option::Option::None);
        let description = self.describe("UnionType", &self.model.name.to_token_stream(), &members);
        let conversions = self.conversions(
            &quote!(#primop::Type::Union(&__PRIMOP_TYPE)),
            &quote!(#primop::__private::read_union(__primop_value, &__PRIMOP_TYPE, &[
                #(|__primop_value| {
                    <#types as #primop::FromValue>::from_value(__primop_value).map(Self::#variants)
                }),*
            ])),
            &quote!(match self {
                #(Self::#variants(__primop_value) => {
                    <#types as #primop::IntoValue>::into_value(__primop_value, __primop_scope)
                })*
            }),
        );
        quote!(#description #conversions)
    }
}
