//! `#[builtin]`, in three stages: `parse` into the `model`, `check` it, and `expand` it.

pub(crate) mod adapt;
mod asynchronous;
mod check;
mod expand;
mod model;
mod options;
mod parse;
mod pointer;
mod wrapper;

pub(crate) use options::Options;

use crate::errors::Errors;
use crate::library::constant_for;
use model::Builtin;
use proc_macro2::TokenStream;
use quote::quote;
use syn::Attribute;
use syn::parse::{ParseStream, Parser};

/// Where a marked item stands.
#[derive(Clone, Copy)]
pub(crate) enum Place<'a> {
    Alone,
    Module,
    Impl { ty: &'a TokenStream, trait_path: Option<&'a TokenStream> },
}

/// What one marked item turns into.
pub(crate) struct Expansion {
    /// The user's item, less primop's attributes.
    pub(crate) item: TokenStream,
    /// The constant that holds its library, and any errors.
    pub(crate) companion: TokenStream,
    /// The name of that constant, if it is to be registered.
    pub(crate) constant: Option<syn::Ident>,
}

pub(crate) fn standalone(options: TokenStream, item: TokenStream) -> TokenStream {
    let mut errors = Errors::default();
    let options = Options::parse(options, &mut errors);
    let parse = |input: ParseStream<'_>| {
        let attrs = input.call(Attribute::parse_outer)?;
        expand_item(input, attrs, options, Place::Alone, errors)
    };
    match parse.parse2(item.clone()) {
        Ok(Expansion { item, companion, .. }) => quote!(#item #companion),
        Err(error) => [item, error.into_compile_error()].into_iter().collect(),
    }
}

/// Takes one item from `input`.
pub(crate) fn expand_item(
    input: ParseStream<'_>,
    attrs: Vec<Attribute>,
    options: Options,
    place: Place<'_>,
    mut errors: Errors,
) -> syn::Result<Expansion> {
    let (item, builtin) = parse::item(input, attrs, options, place, &mut errors)?;
    check::item(&builtin, &mut errors);
    if !errors.is_empty() {
        return Ok(Expansion {
            item,
            companion: expand::failure(&builtin, &errors),
            constant: None,
        });
    }
    let companion = builtin.cfg_variants().map(|variant| expand_variant(&variant)).collect();
    let constant = (!builtin.options.is_unlinked).then(|| constant_for(&builtin.ident));
    Ok(Expansion { item, companion, constant })
}

fn expand_variant(builtin: &Builtin) -> TokenStream {
    let mut errors = Errors::default();
    check::role(builtin, &mut errors);
    if errors.is_empty() { expand::builtin(builtin) } else { expand::failure(builtin, &errors) }
}
