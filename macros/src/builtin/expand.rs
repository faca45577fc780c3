//! Turns a checked builtin into constant data and one thin wrapper. Nothing here can fail.

use super::model::{Builtin, Param, Role};
use super::{adapt, pointer};
use crate::attrs::{Text, concat, crate_path, default_value};
use crate::errors::Errors;
use crate::library::constant_for;
use crate::tokens::{generated_at, rename_lifetimes, replace_self};
use proc_macro2::{Ident, Span, TokenStream};
use quote::{ToTokens, format_ident, quote, quote_spanned};
use syn::spanned::Spanned;
use syn::{Expr, Meta};

/// These match `primop::__private`, which documents the format of the text.
const FIELD_END: &str = "\u{1e}\0";
const ITEM_END: &str = "\u{1f}";

pub(super) fn builtin(builtin: &Builtin) -> TokenStream {
    let expander = Expander { builtin, primop: crate_path(builtin.options.crate_path.as_ref()) };
    let (primop, definition, wrapper) =
        (&expander.primop, expander.definition(), expander.wrapper());
    let assumptions = builtin.params.iter().flat_map(|param| &param.assumed).map(|condition| {
        let message = "this condition must hold whenever the builtin is compiled; use the same \
            one as on `#[builtin]`, or put `#[cfg]` on two copies of the parameter";
        let error = syn::Error::new_spanned(condition, message).into_compile_error();
        quote!(#[cfg(not(#condition))] #error)
    });
    let library = quote!(#primop::Library::__builtin(&__PRIMOP_DEFINITION));
    let link = builtin
        .links_itself
        .then(|| quote!(#primop::__private::submit! { #primop::__private::Linked(#library) }));
    let library = quote!({
        #(#assumptions)*
        #wrapper
        static __PRIMOP_DEFINITION: #primop::__private::Definition = #definition;
        #link
        #library
    });
    constant(builtin, &library)
}

/// The errors, and an empty library so that code which names this builtin adds no more.
pub(super) fn failure(builtin: &Builtin, errors: &Errors) -> TokenStream {
    let primop = crate_path(builtin.options.crate_path.as_ref());
    constant(builtin, &quote!({ #errors #primop::Library::join(&[]) }))
}

fn constant(builtin: &Builtin, library: &TokenStream) -> TokenStream {
    let Builtin { vis, cfgs, .. } = builtin;
    let (primop, name) =
        (crate_path(builtin.options.crate_path.as_ref()), constant_for(&builtin.ident));
    let allow = builtin.is_deprecated_in_rust.then(|| quote!(#[allow(deprecated)]));
    quote! {
        #(#[cfg(#cfgs)])*
        #[doc(hidden)]
        #allow
        #vis const #name: #primop::Library = #library;
    }
}

pub(super) struct Expander<'a> {
    pub(super) builtin: &'a Builtin,
    pub(super) primop: TokenStream,
}

impl Expander<'_> {
    fn definition(&self) -> TokenStream {
        let Self { builtin, primop } = self;
        let (text, typed, role) = (concat(self.text()), self.typed(), builtin.role());
        let (params, returns) = (self.params(), self.erased(&builtin.returns));
        let is_pure = builtin.options.is_pure.unwrap_or(role == Role::Constant);
        let effects = builtin.options.effects.iter().flatten().filter(|_| role != Role::Constant);
        let effects = effects.map(|effect| format_ident!("{}", effect.to_string().to_uppercase()));
        let kind = format_ident!("{role:?}");
        let is_owned_by_impl = builtin.options.owner.is_none() && builtin.self_param().is_none();
        let owner = match builtin.self_type.as_ref().filter(|_| is_owned_by_impl) {
            Some(ty) => quote!(Some(&<#ty as #primop::__private::Owner>::TYPE)),
            None => quote!(None),
        };
        let is_async = builtin.is_async();
        let has_scope = builtin.params.iter().any(Param::is_scope);
        let has_state = builtin.params.iter().any(|param| param.state.is_some());
        let is_constructor = builtin.options.is_constructor() && role == Role::Static;
        let is_iter = builtin.options.iter_keyword().map_or(quote!(false), |_| {
            let returns = quote!(&<#returns as #primop::__private::Return<_>>::DEFINITION);
            let check = quote!(#primop::__private::is_iter);
            let span = generated_at(builtin.rust_returns.span());
            quote_spanned!(span=> (#check)(#returns))
        });
        let place =
            quote_spanned!(builtin.ident.span()=> file: ::core::file!(), line: ::core::line!());
        quote! {
            #primop::__private::Definition {
                text: #text,
                params: &[#(#params),*],
                returns: <#returns as #primop::__private::Return<_>>::DEFINITION,
                owner: ::core::option::Option::#owner,
                wrapper: __primop_wrapper,
                typed: #typed,
                #place,
                effects: #primop::Effects::NONE #(.union(#primop::Effects::#effects))*,
                kind: #primop::EntryKind::#kind,
                is_pure: #is_pure,
                has_state: #has_state,
                is_iter: #is_iter,
                is_constructor: #is_constructor,
                is_async: #is_async,
                has_scope: #has_scope,
            }
        }
    }

    /// The function's pointer, with the rare options if there are any.
    fn typed(&self) -> TokenStream {
        let Self { builtin, primop } = self;
        let pointer = pointer::typed(builtin, primop);
        let typed = quote!(&{
            let __primop_pointer: #pointer;
            __primop_pointer
        });
        let (meta, returns) = (&builtin.options.meta, &builtin.options.returns);
        if meta.is_empty() && returns.is_none() {
            return typed;
        }
        let returns = returns.as_ref().map_or(quote!(None), |compute| quote!(Some(#compute)));
        let options = quote!(meta: &[#(&{ #meta }),*], returns: ::core::option::Option::#returns);
        let options = builtin.self_type.iter().fold(options, replace_self);
        quote!(&#primop::__private::Annotated { typed: #typed, #options })
    }

    fn text(&self) -> TokenStream {
        let Builtin { options, doc, params, .. } = self.builtin;
        let list = |items: &[Text]| items.iter().map(|item| quote!(#item, #ITEM_END,)).collect();
        let single =
            |text: &Option<Text>| text.as_ref().map(|text| quote!(#text,)).unwrap_or_default();
        let mut fields = vec![
            options.dialects.as_deref().map_or_else(|| quote!("default", #ITEM_END,), list),
            single(&options.owner),
            single(&Some(self.builtin.script_name())),
            list(&options.aliases),
            single(&options.category),
            single(&options.since),
            options.deprecated.iter().map(single).map(|note| quote!(#note #ITEM_END,)).collect(),
            doc.clone(),
        ];
        for (position, index) in self.builtin.script_order().into_iter().enumerate() {
            let param = &params[index];
            let name = self.builtin.param_name(param).map(|name| quote!(#name));
            let name = name.unwrap_or_else(|| format!("arg{}", position + 1).to_token_stream());
            let default = match param.default.as_ref().map(|(attr, _)| &attr.meta) {
                Some(Meta::List(written)) => written.tokens.to_string(),
                Some(_) => "default".to_owned(),
                None => String::new(),
            };
            fields.extend([quote!(#name,), quote!(#default,), param.doc.clone()]);
        }
        fields.iter().map(|field| quote!(#field #FIELD_END,)).collect()
    }

    fn params(&self) -> Vec<TokenStream> {
        let primop = &self.primop;
        let params: Vec<_> =
            self.builtin.script_order().iter().map(|i| &self.builtin.params[*i]).collect();
        let positional = params.iter().filter(|param| param.is_positional()).count();
        let describe = |(position, param): (usize, &&Param)| {
            let (ty, span) = (self.erased(&param.ty), generated_at(param.rust_type.span()));
            let follows_default = params[..position].iter().any(|param| param.default.is_some());
            let mut definition = quote!(<#ty as #primop::__private::Param>::DEFINITION);
            let mut then = |step: TokenStream| {
                definition = quote_spanned!(span=> (#definition).#step);
            };
            if position + 1 < positional {
                then(quote_spanned!(span=> not_last()));
            }
            if param.named.is_some() {
                then(quote_spanned!(span=> named()));
            }
            if let Some((_, expr)) = &param.default {
                let shown = self.default_shown(param, expr.as_ref());
                then(quote_spanned!(span=> defaulted(#shown)));
            } else if follows_default && param.is_positional() {
                then(quote_spanned!(span=> after_default()));
            }
            definition
        };
        params.iter().enumerate().map(describe).collect()
    }

    /// A function that gives the default as a value. One that calls code might differ from run to
    /// run, so docs show its source instead.
    fn default_shown(&self, param: &Param, expr: Option<&Expr>) -> TokenStream {
        if !expr.is_none_or(is_constant) {
            return quote!(::core::option::Option::None);
        }
        let (primop, value) = (&self.primop, self.default(param, expr));
        quote!(::core::option::Option::Some(|| {
            let __primop_default = #value;
            #primop::__private::DefaultOf::new(&__primop_default).show(__primop_default)
        }))
    }

    /// Both uses spell it alike, so that rustc reports a wrong type once.
    pub(super) fn default(&self, param: &Param, expr: Option<&Expr>) -> TokenStream {
        let span =
            param.default.as_ref().map_or_else(Span::call_site, |(attr, _)| attr.path().span());
        let (ty, value) = (self.erased(&param.rust_type), default_value(expr, span));
        quote!({
            let __primop_default: #ty = #value;
            __primop_default
        })
    }

    /// The argument of the Rust function, given the local that holds what was read. With an adapter
    /// and a default, that is an `Option`.
    pub(super) fn argument(&self, param: &Param, local: &Ident) -> TokenStream {
        let Some(adapter) = &param.adapter else { return quote!(#local) };
        let (release, and) =
            (self.erased(&adapter.release), adapter.is_by_reference.then(|| quote!(&)));
        let release = |held| adapt::apply(&release, &param.rust_type, &held);
        let Some((_, expr)) = &param.default else { return release(quote!(#and #local)) };
        let default = self.default(param, expr.as_ref());
        let released = release(quote!(__primop_value));
        quote!(match #and #local {
            ::core::option::Option::Some(__primop_value) => #released,
            ::core::option::Option::None => #default,
        })
    }

    /// The function's result as the type that scripts are given.
    pub(super) fn held(&self, result: TokenStream) -> TokenStream {
        let Some(hold) = &self.builtin.hold else { return result };
        adapt::apply(&self.erased(hold), &self.builtin.rust_returns, &result)
    }

    /// A type without the function's own lifetimes, which mean nothing outside it.
    pub(super) fn erased(&self, ty: &TokenStream) -> TokenStream {
        let Some(signature) =
            self.builtin.signature.as_ref().filter(|s| !s.generics.params.is_empty())
        else {
            return ty.clone();
        };
        let is_own =
            |name: &Ident| signature.generics.lifetimes().any(|own| own.lifetime.ident == *name);
        rename_lifetimes(ty.clone(), &|name| is_own(name).then(|| Ident::new("_", name.span())))
    }
}

/// Whether an expression is made of literals, constants and constructors alone.
fn is_constant(expr: &Expr) -> bool {
    match expr {
        Expr::Lit(_) | Expr::Path(_) => true,
        Expr::Group(inner) => is_constant(&inner.expr),
        Expr::Paren(inner) => is_constant(&inner.expr),
        Expr::Unary(inner) => is_constant(&inner.expr),
        Expr::Cast(inner) => is_constant(&inner.expr),
        Expr::Reference(inner) => is_constant(&inner.expr),
        Expr::Binary(both) => is_constant(&both.left) && is_constant(&both.right),
        Expr::Array(list) => list.elems.iter().all(is_constant),
        Expr::Tuple(list) => list.elems.iter().all(is_constant),
        Expr::Struct(it) => it.rest.is_none() && it.fields.iter().all(|f| is_constant(&f.expr)),
        Expr::Call(call) => is_constructor(&call.func) && call.args.iter().all(is_constant),
        _ => false,
    }
}

fn is_constructor(callee: &Expr) -> bool {
    let Expr::Path(callee) = callee else { return false };
    let last = callee.path.segments.last();
    last.is_some_and(|last| last.ident.to_string().starts_with(char::is_uppercase))
}
