use super::parse::is_counted;
use super::{Model, Own, Role, Variant};
use crate::attrs::crate_path;
use crate::tokens::{generated_at, rename_lifetimes};
use proc_macro2::{Ident, Span, TokenStream};
use quote::{quote, quote_spanned};
use std::cell::Cell;
use syn::spanned::Spanned;

pub(super) fn host(model: &Model<'_>) -> TokenStream {
    let (ident, generics) = (&model.input.ident, model.input.generics.split_for_impl().1);
    let (primop, this) = (crate_path(model.crate_path.as_ref()), quote!(#ident #generics));
    let expander = Expander {
        model,
        private: quote!(#primop::__private),
        value: model.value.clone().unwrap_or_else(|| this.clone()),
        primop,
        this,
    };
    let items =
        [expander.host_enum(), expander.variants(), expander.interpreter(), expander.conversions()];
    let primop = &expander.primop;
    quote! {
        #[allow(deprecated, unreachable_patterns, unused_imports, unused_variables)]
        const _: () = {
            use ::core::option::Option::{self as __Option, None as __None, Some as __Some};
            use ::core::primitive::{bool as __bool, str as __str, usize as __usize};
            use #primop::{Kind as __Kind, Peek as __Peek, Result as __Result};
            #(#items)*
        };
    }
}

struct Expander<'a> {
    model: &'a Model<'a>,
    primop: TokenStream,
    private: TokenStream,
    /// The enum, and the VM's value, which may be a pointer to it.
    this: TokenStream,
    value: TokenStream,
}

impl Variant {
    /// The pattern or expression of the variant with this in its only field.
    fn with(&self, this: &Ident, field: TokenStream) -> TokenStream {
        let ident = &self.ident;
        match &self.field {
            Some((member, _)) => quote!(#this::#ident { #member: #field }),
            None => quote!(#this::#ident { .. }),
        }
    }
}

impl Expander<'_> {
    fn implement(&self, name: TokenStream, body: TokenStream) -> TokenStream {
        let ((generics, _, bounds), this) =
            (self.model.input.generics.split_for_impl(), &self.this);
        quote!(#[automatically_derived] impl #generics #name for #this #bounds { #body })
    }

    fn is_nameable(&self) -> bool {
        self.model.input.generics.params.is_empty()
    }

    /// The VM with each `'_` as `'__v`, and how many there are.
    fn scoped_vm(&self) -> Option<(TokenStream, usize)> {
        let count = Cell::new(0);
        let named = rename_lifetimes(self.model.vm.clone()?, &|name| {
            count.set(count.get() + usize::from(name == "_"));
            (name == "_").then(|| Ident::new("__v", Span::call_site()))
        });
        (count.get() > 0).then(|| (named, count.get()))
    }

    fn host_enum(&self) -> TokenStream {
        let Self { primop, private, value, this, .. } = self;
        let vm = match (&self.model.vm, self.scoped_vm()) {
            (_, Some(_)) => quote!(dyn #primop::host::Interpreter<#value>),
            (Some(vm), None) => vm.clone(),
            (None, None) => quote!(()),
        };
        let mut items = self.implement(
            quote!(#primop::host::HostEnum),
            quote!(type Value = #value; type Vm = #vm;),
        );
        if self.model.value.is_none() {
            let holder = quote! {
                type Enum = Self;
                #[inline]
                fn hold(__inner: Self) -> Self { __inner }
                #[inline]
                fn inner(&self) -> &Self { self }
            };
            items.extend(self.implement(quote!(#private::Holder), holder));
            items.extend(
                self.implement(quote!(#primop::host::Key<#this>), quote!(#primop::__own_key!();)),
            );
        }
        items
    }

    /// Each variant whose type decides, and that type as a `Payload`.
    fn payloads(&self) -> impl Iterator<Item = (&Variant, TokenStream)> {
        let Self { primop, this, .. } = self;
        self.model.variants.iter().filter_map(move |variant| {
            let (Role::Payload, Some((_, ty))) = (&variant.role, &variant.field) else {
                return None;
            };
            Some((variant, quote!(<#ty as #primop::host::Payload<#this>>)))
        })
    }

    fn owns(&self) -> impl Iterator<Item = (&Variant, &Own)> {
        self.model.variants.iter().filter_map(|variant| match &variant.role {
            Role::Own(own) => Some((variant, own)),
            _ => None,
        })
    }

    fn pattern(&self, variant: &Variant) -> TokenStream {
        variant.with(&self.model.input.ident, quote!(ref __it))
    }

    fn construct(&self, variant: &Variant) -> TokenStream {
        variant.with(&self.model.input.ident, quote!(__it))
    }

    fn fallback(&self) -> TokenStream {
        let Self { primop, private, this, .. } = self;
        quote!(<#private::Opaque as #primop::host::Payload<#this>>)
    }

    /// A match that passes a method on to the payload, unless one of the `arms` takes the variant.
    fn pass_on(&self, method: TokenStream, args: TokenStream, arms: TokenStream) -> TokenStream {
        let (private, fallback) = (&self.private, self.fallback());
        let payloads = self.payloads().map(|(variant, payload)| {
            let pattern = self.pattern(variant);
            quote!(#pattern => #payload::#method(__it, #args),)
        });
        quote!(match *self { #arms #(#payloads)* _ => #fallback::#method(&#private::Opaque, #args) })
    }

    fn arms(&self, body: impl Fn(&Variant) -> Option<TokenStream>) -> TokenStream {
        let arm = |variant| {
            let (pattern, body) = (self.pattern(variant), body(variant)?);
            Some(quote!(#pattern => #body,))
        };
        self.model.variants.iter().filter_map(arm).collect()
    }

    fn variants(&self) -> TokenStream {
        let (private, Model { whole_floats, nil_is_absent, .. }) = (&self.private, self.model);
        let has = |kind: TokenStream| {
            let payloads = self.payloads().map(|(_, payload)| payload);
            quote!((false #(|| #private::has_kind(#payloads::KINDS, __Kind::#kind))*))
        };
        let (has_floats, has_ints) = (has(quote!(Float)), has(quote!(Int)));
        let parts = [self.makers(), self.readers(), self.lenders()];
        let body = quote! {
            const FLOATS_ONLY: __bool = #has_floats && !#has_ints;
            const WHOLE_FLOATS: __bool = #whole_floats;
            const NIL_IS_ABSENT: __bool = #nil_is_absent;
            #(#parts)*
        };
        self.implement(quote!(#private::Variants), body)
    }

    fn makers(&self) -> TokenStream {
        let Self { primop, private, value, .. } = self;
        // Returns the first variant for which the method gives a payload.
        let first_some = |condition: &dyn Fn(&TokenStream) -> TokenStream, call: TokenStream| {
            let tries = self.payloads().map(|(variant, payload)| {
                let (condition, made) = (condition(&payload), self.construct(variant));
                quote!(if #condition { if let __Some(__it) = #payload::#call { return __Some(#made); } })
            });
            tries.collect::<TokenStream>()
        };
        // Returns the first variant of a kind, made by a method that takes its argument.
        let first_of = |kind: TokenStream, call: TokenStream| {
            let tries = self.payloads().map(|(variant, payload)| {
                let made = self.construct(variant);
                let is_wide = quote!(#private::has_kind(#payload::KINDS, __Kind::#kind) && !#payload::IS_NARROW);
                quote!(if const { #is_wide } { return #payload::#call.map(|__it| #made); })
            });
            tries.collect::<TokenStream>()
        };
        let wide =
            first_some(&|payload| quote!(!#payload::IS_NARROW), quote!(from_peek(__contents)));
        let narrow =
            first_some(&|payload| quote!(#payload::IS_NARROW), quote!(from_peek(__contents)));
        let shared = first_some(&|_| quote!(true), quote!(from_shared_text(__text)));
        let taken = first_some(&|_| quote!(true), quote!(from_value(__value)));
        let string = first_of(quote!(Str), quote!(from_string(__text)));
        let list = first_of(quote!(List), quote!(from_items(__items)));
        let map = first_of(quote!(Map), quote!(from_entries(__entries)));
        let nil = self.model.variants.iter().find(|it| matches!(it.role, Role::Nil)).map(|it| {
            let ident = &it.ident;
            quote!(if let __Peek::Nil = __contents { return __Some(Self::#ident {}); })
        });
        let owns = self.owns().map(|(variant, Own { ty, is_behind_pointer, .. })| {
            let wrap = is_behind_pointer
                .then(|| quote!(let __it = ::core::convert::From::<#ty>::from(__it);));
            let made = self.construct(variant);
            quote!(if let __Some(__place) = __place.downcast_mut::<__Option<#ty>>() {
                return __place.take().map(|__it| { #wrap #made });
            })
        });
        quote! {
            #[inline(always)]
            fn from_peek(__contents: __Peek<'_>) -> __Option<Self> { #nil #wide #narrow __None }
            #[inline]
            fn from_string(__text: #private::String) -> __Option<Self> {
                #string
                <Self as #private::Variants>::from_peek(__Peek::Str(&__text))
            }
            #[inline]
            fn from_shared_text(__text: &dyn ::core::any::Any) -> __Option<Self> { #shared __None }
            #[inline]
            fn from_items(__items: #private::Vec<#value>) -> __Result<Self> {
                #list
                #private::Opaque::refuse("hold a list")
            }
            #[inline]
            fn from_entries(__entries: #private::Vec<(#value, #value)>) -> __Result<Self> {
                #map
                #private::Opaque::refuse("hold a map")
            }
            #[inline]
            fn from_value(__value: &#primop::Value) -> __Option<Self> { #taken __None }
            #[inline]
            fn from_own(__place: &mut dyn ::core::any::Any) -> __Option<Self> { #(#owns)* __None }
        }
    }

    fn readers(&self) -> TokenStream {
        let Self { primop, private, value, .. } = self;
        let (any, visit) =
            (quote!(__Option<&dyn ::core::any::Any>), quote!(impl ::core::ops::FnMut));
        let peeks = self.arms(|variant| match &variant.role {
            Role::Payload => None,
            Role::Nil => Some(quote!(__Peek::Nil)),
            Role::Function(_) => Some(quote!(__Peek::Function)),
            Role::Own(Own { name, .. }) | Role::Opaque(name) => Some(quote!(__Peek::Opaque(#name))),
        });
        let addresses = self.arms(|variant| {
            let (_, ty) = variant.field.as_ref()?;
            let is_ours = !matches!(variant.role, Role::Payload) && is_counted(ty);
            is_ours.then(|| quote!(__Some(<#ty>::as_ptr(__it).addr())))
        });
        let calls = match self.scoped_vm() {
            Some(_) => TokenStream::new(),
            None => self.calls(),
        };
        let methods = [
            (quote!(peek), vec![], quote!(__Peek<'_>), peeks),
            (quote!(identity), vec![], quote!(__Option<__usize>), addresses),
            (quote!(shared_text), vec![], any.clone(), quote!()),
            (quote!(to_value), vec![], quote!(__Result<__Option<#primop::Value>>), quote!()),
            (quote!(count), vec![], quote!(__Result<__usize>), quote!()),
            (quote!(item), vec![quote!(__usize)], quote!(__Result<#value>), quote!()),
            (
                quote!(each_item),
                vec![quote!(::core::ops::Range<__usize>), quote!(#visit(&#value) -> __bool)],
                quote!(__Result<()>),
                quote!(),
            ),
            (quote!(entries), vec![], quote!(__Result<#private::Vec<(#value, #value)>>), quote!()),
            (quote!(find), vec![quote!(&#value)], quote!(__Result<__Option<#value>>), quote!()),
            (quote!(field), vec![quote!(&__str)], quote!(__Result<__Option<#value>>), quote!()),
            (
                quote!(each_field),
                vec![quote!(#visit(__Option<&__str>, &#value) -> __bool)],
                quote!(__Result<()>),
                quote!(),
            ),
            (
                quote!(change_shared),
                vec![quote!(#primop::host::Change<'_, #value>)],
                quote!(__Result<__Option<#value>>),
                quote!(),
            ),
        ];
        let methods = methods.into_iter().map(|(name, types, result, arms)| {
            let args: Vec<_> =
                (0..types.len()).map(|index| quote::format_ident!("__{index}")).collect();
            let body = self.pass_on(name.clone(), quote!(#(#args),*), arms);
            quote!(#[inline] fn #name(&self, #(#args: #types),*) -> #result { #body })
        });
        let owns = self.arms(|variant| {
            let Role::Own(Own { ty, .. }) = &variant.role else { return None };
            Some(quote!({ let __own: &#ty = __it; __Some(__own) }))
        });
        let call = self.pass_on(quote!(call), quote!(__vm, __context, __args), calls);
        let call = match self.scoped_vm() {
            Some(_) => {
                let ours = self.arms(|variant| {
                    matches!(variant.role, Role::Function(_)).then(|| quote!(true))
                });
                quote!(if match *self { #ours _ => false } { __vm.call_function(__context, __value, __args) } else { #call })
            }
            None => call,
        };
        quote! {
            #(#methods)*
            #[inline]
            fn as_own(&self) -> #any { match *self { #owns _ => __None } }
            #[inline]
            fn call(
                &self,
                __value: &#value,
                __vm: &mut <Self as #primop::host::HostEnum>::Vm,
                __context: &mut #primop::Context,
                __args: &[#value],
            ) -> __Result<#value> {
                #call
            }
        }
    }

    /// The arms that run a function. One without a single field is given the whole enum.
    fn calls(&self) -> TokenStream {
        let private = &self.private;
        self.arms(|variant| {
            let Role::Function(apply) = &variant.role else { return None };
            let callee = match variant.field {
                Some(_) => quote!(__it),
                None => quote!(#private::Holder::inner(__value)),
            };
            Some(quote_spanned!(generated_at(apply.span())=> (#apply)(__vm, __context, #callee, __args)))
        })
    }

    /// What needs a type without parameters.
    fn lenders(&self) -> TokenStream {
        let Self { primop, private, value, .. } = self;
        let vm = quote!(__vm: &mut <Self as #primop::host::HostEnum>::Vm);
        let is_plain = |ty: &TokenStream| {
            !matches!(syn::parse2(ty.clone()), Ok(syn::Type::TraitObject(_) | syn::Type::Slice(_)))
                && (self.is_nameable() || !ty.to_string().contains('<'))
        };
        let mut items = match (&self.model.vm, self.scoped_vm()) {
            (_, Some(_)) => quote! {
                fn lend_scoped(#vm, __request: #primop::embed::VmRequest<'_>) { __vm.lend_scoped(__request) }
            },
            (Some(ty), None) if is_plain(ty) => quote! {
                #[inline]
                fn lend(#vm) -> __Option<&mut dyn ::core::any::Any> { __Some(__vm) }
            },
            _ => TokenStream::new(),
        };
        if self.is_nameable() {
            let lend = self.pass_on(quote!(lend_parts), quote!(__parts), quote!());
            items.extend(quote! {
                const OWN_VALUES: __Option<#primop::host::OwnValues<#value>> = __Some(#primop::host::OwnValues::NEW);
                const KEEPER: __Option<#private::Keeper<#value>> = {
                    use #private::KeepsNone as _;
                    #private::KeepsOf::<#value>::KEEPER
                };
                #[inline]
                fn lend_parts<'__v>(&'__v self, __parts: &mut #primop::host::Parts<'__v>) { #lend }
            });
        }
        items
    }

    /// For a VM that is written with `'_`.
    fn interpreter(&self) -> TokenStream {
        let Self { primop, private, value, this, .. } = self;
        let Some((named, lifetimes)) = self.scoped_vm() else { return TokenStream::new() };
        let ((generics, _, bounds), vm) =
            (self.model.input.generics.split_for_impl(), &self.model.vm);
        let (calls, is_lent) = (self.calls(), lifetimes == 1 && self.is_nameable());
        let scoped = is_lent.then(|| {
            self.implement(quote!(#primop::embed::ScopedVm), quote!(type Vm<'__v> = #named;))
        });
        let lend = is_lent.then(|| quote! {
            fn lend_scoped(&mut self, __request: #primop::embed::VmRequest<'_>) { __request.offer::<#this>(self) }
        });
        quote! {
            #scoped
            #[automatically_derived]
            impl #generics #primop::host::Interpreter<#value> for #vm #bounds {
                #[inline]
                fn call_function(
                    &mut self,
                    __context: &mut #primop::Context,
                    __value: &#value,
                    __args: &[#value],
                ) -> __Result<#value> {
                    let __vm = self;
                    match *#private::Holder::inner(__value) { #calls _ => #private::Opaque::refuse("call this value") }
                }
                #lend
            }
        }
    }

    fn conversions(&self) -> TokenStream {
        let Self { primop, this, .. } = self;
        if !self.is_nameable() {
            return TokenStream::new();
        }
        let value = match &self.model.value {
            Some(pointer) => quote!(#primop::__own_pointee!(#this, #pointer);),
            None => quote!(#primop::__own_value!(#this);),
        };
        let owns = self.owns().map(|(_, Own { ty, name, is_foreign, .. })| {
            let foreign = is_foreign.then(|| quote!(, foreign = #this));
            quote!(#primop::own_type!(#ty, name = #name #foreign);)
        });
        quote!(#value #(#owns)*)
    }
}
