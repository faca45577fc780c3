//! Rewrites that let a type or expression be named outside the item where it was written.

use proc_macro2::{Group, Ident, Span, TokenStream, TokenTree};
use quote::ToTokens;
use syn::Lifetime;

/// A span that errors show at `at`, and that lints know to be generated.
pub(crate) fn generated_at(at: Span) -> Span {
    Span::call_site().located_at(at)
}

fn within(group: &Group, rewrite: impl FnOnce(TokenStream) -> TokenStream) -> TokenTree {
    let mut rewritten = Group::new(group.delimiter(), rewrite(group.stream()));
    rewritten.set_span(group.span());
    rewritten.into()
}

/// Spells `Self` out.
pub(crate) fn replace_self(tokens: TokenStream, self_type: &TokenStream) -> TokenStream {
    let replace = |token| match token {
        TokenTree::Ident(ident) if ident == "Self" => self_type.clone(),
        TokenTree::Group(group) => within(&group, |inner| replace_self(inner, self_type)).into(),
        other => TokenStream::from(other),
    };
    tokens.into_iter().map(replace).collect()
}

/// Makes `Self::Name` in a type the associated type of a trait, which it must be outside the
/// trait's `impl`.
pub(crate) fn qualify_self(tokens: TokenStream, trait_path: &TokenStream) -> TokenStream {
    let is_colon = |token: &TokenTree| matches!(token, TokenTree::Punct(p) if p.as_char() == ':');
    let mut output = TokenStream::new();
    let mut tokens = tokens.into_iter().peekable();
    while let Some(token) = tokens.next() {
        output.extend(match token {
            TokenTree::Ident(ident) if ident == "Self" && tokens.peek().is_some_and(is_colon) => {
                quote::quote!(<#ident as #trait_path>)
            }
            TokenTree::Group(group) => within(&group, |it| qualify_self(it, trait_path)).into(),
            other => other.into(),
        });
    }
    output
}

/// Renames the lifetimes for which `rename` gives a name. A bare `&` counts as `&'_`.
pub(crate) fn rename_lifetimes(
    tokens: TokenStream,
    rename: &dyn Fn(&Ident) -> Option<Ident>,
) -> TokenStream {
    let is_tick = |token: &TokenTree| matches!(token, TokenTree::Punct(p) if p.as_char() == '\'');
    // A `$lifetime` from `macro_rules!` arrives wrapped in an invisible group.
    let starts_lifetime = |token: &TokenTree| match token {
        TokenTree::Group(group) => group.stream().into_iter().next().is_some_and(|t| is_tick(&t)),
        _ => is_tick(token),
    };
    let mut output = TokenStream::new();
    let mut tokens = tokens.into_iter().peekable();
    let mut follows_tick = false;
    while let Some(token) = tokens.next() {
        let is_bare_borrow = matches!(&token, TokenTree::Punct(p) if p.as_char() == '&')
            && !tokens.peek().is_some_and(starts_lifetime);
        let span = token.span();
        let token = match token {
            TokenTree::Ident(name) if follows_tick => rename(&name).unwrap_or(name).into(),
            TokenTree::Group(group) => within(&group, |inner| rename_lifetimes(inner, rename)),
            other => other,
        };
        follows_tick = is_tick(&token);
        output.extend([token]);
        if let Some(ident) = is_bare_borrow.then(|| rename(&Ident::new("_", span))).flatten() {
            Lifetime { apostrophe: span, ident }.to_tokens(&mut output);
        }
    }
    output
}

pub(crate) fn mentions_lifetime(tokens: TokenStream, wanted: &Ident) -> bool {
    let is_found = std::cell::Cell::new(false);
    rename_lifetimes(tokens, &|name| {
        is_found.set(is_found.get() || name == wanted);
        None
    });
    is_found.get()
}

/// Whether a type is written with a reference or a lifetime in it.
pub(crate) fn borrows(ty: &TokenStream) -> bool {
    ty.clone().into_iter().any(|token| match token {
        TokenTree::Punct(punct) => matches!(punct.as_char(), '&' | '\''),
        TokenTree::Group(group) => borrows(&group.stream()),
        _ => false,
    })
}
