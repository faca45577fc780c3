use super::model::{Builtin, Param};
use super::{Options, Place, adapt};
use crate::attrs::{self, Text, crate_path, parse_options, unknown_option};
use crate::errors::Errors;
use crate::tokens::{qualify_self, replace_self};
use proc_macro2::{Ident, TokenStream, TokenTree};
use quote::{ToTokens, quote, quote_spanned};
use syn::parse::ParseStream;
use syn::{Attribute, Error, FnArg, Meta, Pat, ReceiverKind, Result, ReturnType, Signature};
use syn::{Path, Token, Type, Visibility};

/// Reads a function or constant. Returns it ready to emit, with its body passed through unparsed.
pub(super) fn item(
    input: ParseStream<'_>,
    attrs: Vec<Attribute>,
    mut options: Options,
    place: Place<'_>,
    errors: &mut Errors,
) -> Result<(TokenStream, Builtin)> {
    let (self_type, trait_path) = match place {
        Place::Impl { ty, trait_path } => (Some(ty.clone()), trait_path.cloned()),
        _ => (None, None),
    };
    let spell = |tokens: TokenStream| match &self_type {
        Some(self_type) => replace_self(tokens, self_type),
        None => tokens,
    };
    let spell_type = |tokens: TokenStream| match &trait_path {
        Some(trait_path) => spell(qualify_self(tokens, trait_path)),
        None => spell(tokens),
    };
    let vis: Visibility = input.parse()?;
    let (ident, signature, mut params, returns, item);
    if input.peek(Token![const]) && input.peek3(Token![:]) {
        let keyword: Token![const] = input.parse()?;
        ident = input.parse::<Ident>()?;
        let (colon, ty): (Token![:], Type) = (input.parse()?, input.parse()?);
        let value = through_semicolon(input)?;
        item = quote!(#(#attrs)* #vis #keyword #ident #colon #ty #value);
        (signature, params, returns) = (None, Vec::new(), ty.into_token_stream());
    } else {
        let mut parsed = function_signature(input)?;
        let body: TokenTree = input.parse()?;
        params =
            parsed.inputs.iter_mut().map(|arg| param(arg, &spell, &spell_type, errors)).collect();
        ident = parsed.ident.clone();
        returns = match &parsed.output {
            ReturnType::Default => quote!(()),
            ReturnType::Type(_, ty) => ty.to_token_stream(),
        };
        // Scripts can only hand over owned collections and views.
        let allow = quote!(#[allow(clippy::needless_pass_by_value)]);
        item = quote!(#allow #(#attrs)* #vis #parsed #body);
        signature = Some(parsed);
    }
    let deprecated = attrs.iter().find(|attr| attr.path().is_ident("deprecated"));
    options.deprecated = options.deprecated.or(deprecated.map(deprecation_note));
    let cfgs = [attrs::cfgs(&attrs), options.conditions.clone()].concat();
    let primop = crate_path(options.crate_path.as_ref());
    let (private, is_foreign) = (quote!(#primop::__private), options.is_foreign);
    if let (Some(first), Some(signature), Some(_)) = (params.first_mut(), &signature, &self_type) {
        adapt::receiver(first, signature, &private);
    }
    params.iter_mut().for_each(|param| adapt::param(param, is_foreign, &private));
    let rust_returns = spell_type(returns);
    let (returns, hold) = is_foreign.then(|| adapt::result(&rust_returns, &private)).unzip();
    let builtin = Builtin {
        links_itself: matches!(place, Place::Alone) && !options.is_unlinked,
        options,
        vis,
        ident,
        doc: attrs::doc(&attrs),
        cfgs,
        is_deprecated_in_rust: deprecated.is_some(),
        signature,
        params,
        returns: returns.unwrap_or_else(|| rust_returns.clone()),
        rust_returns,
        hold,
        trait_path: trait_path.clone(),
        self_type: self_type.clone(),
    };
    Ok((item, builtin))
}

fn function_signature(input: ParseStream<'_>) -> Result<Signature> {
    let is_function = input.peek(Token![fn]) || input.fork().parse::<Signature>().is_ok();
    if !is_function {
        let message = "`#[builtin]` goes on a `fn` or a `const`; for a `mod` or an `impl`, \
            write `#[builtins]`";
        return Err(Error::new(input.span(), message));
    }
    input.parse()
}

fn through_semicolon(input: ParseStream<'_>) -> Result<TokenStream> {
    let mut tokens = TokenStream::new();
    while !input.peek(Token![;]) {
        tokens.extend([input.parse::<TokenTree>()?]);
    }
    input.parse::<Token![;]>()?.to_tokens(&mut tokens);
    Ok(tokens)
}

/// Reads a parameter and takes primop's attributes off it.
fn param(
    arg: &mut FnArg,
    spell: &dyn Fn(TokenStream) -> TokenStream,
    spell_type: &dyn Fn(TokenStream) -> TokenStream,
    errors: &mut Errors,
) -> Param {
    let (attrs, ident, ty) = match arg {
        FnArg::Typed(typed) => {
            let ident =
                if let Pat::Ident(pat) = &*typed.pat { Some(pat.ident.clone()) } else { None };
            (&mut typed.attrs, ident, typed.ty.to_token_stream())
        }
        FnArg::Receiver(receiver) => {
            let span = receiver.self_token.span;
            let ty = match &receiver.kind {
                ReceiverKind::Reference(and, lifetime, unique) => {
                    quote!(#and #lifetime #unique Self)
                }
                ReceiverKind::Typed(_, ty) => ty.to_token_stream(),
                _ => quote_spanned!(span=> Self),
            };
            (&mut receiver.attrs, Some(Ident::new("self", span)), ty)
        }
    };
    let (doc, cfgs) = (attrs::doc(attrs), attrs::cfgs(attrs));
    attrs::unwrap_cfg_attrs(attrs, &|path| path.is_ident("doc"));
    attrs.retain(|attr| !attr.path().is_ident("doc"));
    let is_ours =
        |path: &Path| ["state", "named", "default", "primop"].iter().any(|own| path.is_ident(own));
    let assumed = attrs::unwrap_cfg_attrs(attrs, &is_ours);
    let mut take = |name: &str| {
        let found: Vec<_>;
        (found, *attrs) = attrs.drain(..).partition(|attr| attr.path().is_ident(name));
        let mut found = found.into_iter();
        let first = found.next();
        found.for_each(|again| errors.at(again, format!("`#[{name}]` is given twice; remove one")));
        first
    };
    let (state, named, default) = (take("state"), take("named"), take("default"));
    let name = take("primop").and_then(|attr| errors.take(script_name(&attr))?);
    for flag in [&state, &named].into_iter().flatten() {
        if !matches!(flag.meta, Meta::Path(_)) {
            let name = flag.path().to_token_stream();
            errors.at(flag, format!("`#[{name}]` takes no arguments; remove them"));
        }
    }
    let default = default.map(|attr| {
        let expr = match &attr.meta {
            Meta::Path(_) => None,
            Meta::List(list) if !list.tokens.is_empty() => {
                errors.take(syn::parse2(spell(list.tokens.clone())))
            }
            _ => {
                errors.at(
                    &attr,
                    "write `#[default(value)]`, or `#[default]` for the type's own default",
                );
                None
            }
        };
        (attr, expr)
    });
    let ty = spell_type(ty);
    let (rust_type, adapter) = (ty.clone(), None);
    Param { ident, name, ty, rust_type, adapter, doc, cfgs, assumed, state, named, default }
}

/// Reads `#[primop(name = "...")]`.
fn script_name(attr: &Attribute) -> Result<Option<Text>> {
    let mut name = None;
    attr.parse_args_with(|input: ParseStream<'_>| {
        parse_options(input, |key, input| {
            if key != "name" {
                return Err(unknown_option(key, "`name`"));
            }
            Text::parse_name(key, input).map(|text| name = Some(text))
        })
    })?;
    Ok(name)
}

/// The note of Rust's `#[deprecated]`. rustc reports a malformed one.
fn deprecation_note(attr: &Attribute) -> Option<Text> {
    if let Meta::NameValue(note) = &attr.meta {
        return syn::parse2(note.value.to_token_stream()).ok();
    }
    let mut note = None;
    let parsed = attr.parse_nested_meta(|meta| {
        let text = meta.value()?.parse()?;
        note = if meta.path.is_ident("note") { Some(text) } else { note.take() };
        Ok(())
    });
    parsed.ok().and(note)
}
