//! Reading attributes and the values of options.

use crate::tokens::generated_at;
use proc_macro2::{Ident, Span, TokenStream, TokenTree};
use quote::{ToTokens, quote, quote_spanned};
use syn::ext::IdentExt;
use syn::parse::{Parse, ParseStream, Parser};
use syn::punctuated::Punctuated;
use syn::{Attribute, Error, Expr, ExprLit, Lit, LitStr, Meta, MetaNameValue, Path, Result};
use syn::{Token, parse_quote};

/// A string literal, or a macro call such as `concat!(..)` that makes one.
#[derive(Clone)]
pub(crate) enum Text {
    Literal(LitStr),
    Macro(syn::Macro),
}

impl Text {
    /// The name of a Rust item, as scripts spell it.
    pub(crate) fn of(ident: &Ident, respell: impl FnOnce(&str) -> String) -> Self {
        Self::Literal(LitStr::new(&respell(&ident.unraw().to_string()), ident.span()))
    }

    pub(crate) fn literal(&self) -> Option<String> {
        if let Self::Literal(literal) = self { Some(literal.value()) } else { None }
    }

    /// Parses `= "name"`.
    pub(crate) fn parse_name(key: &Ident, input: ParseStream<'_>) -> Result<Self> {
        expect_equals(key, input, "\"...\"")?;
        input.parse::<Self>()?.checked_as_name()
    }

    /// Parses `= "name"` or `= ["name", ...]`.
    pub(crate) fn parse_names(key: &Ident, input: ParseStream<'_>) -> Result<Vec<Self>> {
        if !input.peek2(syn::token::Bracket) {
            return Ok(vec![Self::parse_name(key, input)?]);
        }
        expect_equals(key, input, "\"...\"")?;
        let list;
        let brackets = syn::bracketed!(list in input);
        let names = list.parse_terminated(Self::parse, Token![,])?;
        if names.is_empty() {
            let message =
                format!("the list is empty; name at least one {key}, or remove the option");
            return Err(Error::new(brackets.span.join(), message));
        }
        names.into_iter().map(Self::checked_as_name).collect()
    }

    fn checked_as_name(self) -> Result<Self> {
        match self.literal() {
            Some(name) if name.is_empty() || name.contains(char::is_control) => {
                Err(Error::new_spanned(self, "a name needs a character, and no control characters"))
            }
            _ => Ok(self),
        }
    }
}

impl Parse for Text {
    fn parse(input: ParseStream<'_>) -> Result<Self> {
        if input.peek(LitStr) {
            return input.parse().map(Self::Literal);
        }
        let span = input.span();
        input.parse().map(Self::Macro).map_err(|_| Error::new(span, "expected a string in quotes"))
    }
}

impl ToTokens for Text {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        match self {
            Self::Literal(literal) => literal.to_tokens(tokens),
            Self::Macro(call) => call.to_tokens(tokens),
        }
    }
}

pub(crate) fn expect_equals(key: &Ident, input: ParseStream<'_>, example: &str) -> Result<()> {
    let message = || format!("`{key}` needs a value; write `{key} = {example}`");
    input.parse::<Token![=]>().map(drop).map_err(|_| Error::new(key.span(), message()))
}

/// Parses `key ..., key ...`, leaving what follows each key to `option`.
pub(crate) fn parse_options(
    input: ParseStream<'_>,
    mut option: impl FnMut(&Ident, ParseStream<'_>) -> Result<()>,
) -> Result<()> {
    let mut seen = Vec::new();
    while !input.is_empty() {
        let key = input.call(Ident::parse_any).map_err(|error| {
            Error::new(error.span(), "expected an option, such as `name = \"...\"`")
        })?;
        if seen.contains(&key) {
            let remedy = match key.to_string().as_str() {
                "alias" | "dialect" => format!("write `{key} = [\"a\", \"b\"]`"),
                _ => "remove one".to_owned(),
            };
            return Err(Error::new(key.span(), format!("`{key}` is given twice; {remedy}")));
        }
        option(&key, input)?;
        if !input.is_empty() {
            let message = format!("expected a comma after the option `{key}`");
            input.parse::<Token![,]>().map_err(|error| Error::new(error.span(), message))?;
        }
        seen.push(key);
    }
    Ok(())
}

pub(crate) fn unknown_option(key: &Ident, known: &str) -> Error {
    Error::new(key.span(), format!("unknown option `{key}`; expected {known}"))
}

/// Parses `= path`.
pub(crate) fn parse_crate(key: &Ident, input: ParseStream<'_>) -> Result<Path> {
    expect_equals(key, input, "::path::to::primop")?;
    if input.peek(LitStr) { input.parse::<LitStr>()?.parse() } else { Path::parse_mod_style(input) }
}

pub(crate) fn crate_path(option: Option<&Path>) -> TokenStream {
    option.map_or_else(|| quote!(::primop), ToTokens::to_token_stream)
}

/// Marks doc lines that are under a condition. Two groups follow: the condition and the lines.
const CONDITIONAL: &str = "__primop_if";

/// The doc comments, as arguments of [`concat`].
pub(crate) fn doc(attrs: &[Attribute]) -> TokenStream {
    attrs.iter().map(|attr| doc_lines(&attr.meta, &[])).collect()
}

fn doc_lines(meta: &Meta, conditions: &[TokenStream]) -> TokenStream {
    match meta {
        Meta::NameValue(MetaNameValue { path, value, .. }) if path.is_ident("doc") => {
            if conditions.is_empty() {
                return quote!(#value, "\n",);
            }
            let mark = Ident::new(CONDITIONAL, Span::call_site());
            quote!(#mark (all(#(#conditions),*)) (#value, "\n"),)
        }
        _ => {
            let Some((condition, inside)) = split_cfg_attr(meta) else { return quote!() };
            let conditions = [conditions, &[condition]].concat();
            inside.iter().map(|meta| doc_lines(meta, &conditions)).collect()
        }
    }
}

/// An expression that joins strings. `concat!` takes no `#[cfg]`, so each conditional line goes
/// through a macro that is defined both ways.
pub(crate) fn concat(arguments: TokenStream) -> TokenStream {
    let (mut macros, mut joined) = (Vec::new(), TokenStream::new());
    let mut tokens = arguments.into_iter();
    while let Some(token) = tokens.next() {
        if !matches!(&token, TokenTree::Ident(mark) if mark == CONDITIONAL) {
            joined.extend([token]);
            continue;
        }
        let (condition, line) = (tokens.next(), tokens.next());
        let name = quote::format_ident!("{CONDITIONAL}_{}", macros.len());
        macros.push(quote! {
            #[cfg #condition]
            macro_rules! #name { () => { ::core::concat! #line } }
            #[cfg(not #condition)]
            macro_rules! #name { () => { "" } }
        });
        joined.extend(quote!(#name!()));
    }
    let joined = quote!(::core::concat!(#joined));
    if macros.is_empty() { joined } else { quote!({ #(#macros)* #joined }) }
}

/// The condition of a `cfg_attr` and the attributes inside it. rustc evaluates those on the item
/// that it gives to a macro, but not those on its parameters or on the items of a group.
fn split_cfg_attr(meta: &Meta) -> Option<(TokenStream, Vec<Meta>)> {
    let list = meta.require_list().ok().filter(|list| list.path.is_ident("cfg_attr"))?;
    let is_comma = |token: &TokenTree| matches!(token, TokenTree::Punct(p) if p.as_char() == ',');
    let mut tokens = list.tokens.clone().into_iter();
    let condition = tokens.by_ref().take_while(|token| !is_comma(token)).collect();
    let inside = Punctuated::<Meta, Token![,]>::parse_terminated.parse2(tokens.collect()).ok()?;
    Some((condition, inside.into_iter().collect()))
}

/// Moves the wanted attributes out of any `cfg_attr`, and returns the conditions they were under.
pub(crate) fn unwrap_cfg_attrs(
    attrs: &mut Vec<Attribute>,
    is_wanted: &dyn Fn(&Path) -> bool,
) -> Vec<TokenStream> {
    let mut conditions = Vec::new();
    for attr in std::mem::take(attrs) {
        let split = split_cfg_attr(&attr.meta);
        let Some((condition, inside)) =
            split.filter(|(_, inside)| inside.iter().any(|meta| is_wanted(meta.path())))
        else {
            attrs.push(attr);
            continue;
        };
        for meta in inside {
            let is_wanted = is_wanted(meta.path());
            let meta = if is_wanted { meta } else { parse_quote!(cfg_attr(#condition, #meta)) };
            attrs.push(Attribute { meta, ..attr.clone() });
        }
        conditions.push(condition);
    }
    conditions
}

/// The predicates of the `#[cfg]` attributes.
pub(crate) fn cfgs(attrs: &[Attribute]) -> Vec<TokenStream> {
    let lists = attrs.iter().filter_map(|attr| attr.meta.require_list().ok());
    lists.filter(|list| list.path.is_ident("cfg")).map(|list| list.tokens.clone()).collect()
}

/// The expression of a default. A string literal converts, so that it suits `String` as well.
pub(crate) fn default_value(expr: Option<&Expr>, span: Span) -> TokenStream {
    let span = generated_at(span);
    match expr {
        None => quote_spanned!(span=> ::core::default::Default::default()),
        Some(Expr::Group(group)) => default_value(Some(&group.expr), span),
        Some(Expr::Lit(ExprLit { lit: Lit::Str(text), .. })) => {
            quote_spanned!(span=> ::core::convert::From::from(#text))
        }
        Some(expr) => expr.to_token_stream(),
    }
}
