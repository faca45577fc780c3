//! `#[builtin]`, in three stages: `parse` into the `model`, `check` it, and `expand` it.

mod check;
mod expand;
mod model;
mod options;
mod parse;
mod pointer;

pub(crate) use options::Options;

use crate::attrs::crate_path;
use crate::errors::Errors;
use crate::library::constant_for;
use model::Builtin;
use proc_macro2::TokenStream;
use quote::quote;
use syn::parse::{ParseStream, Parser};
use syn::{Attribute, Type};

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
    let primop = crate_path(options.crate_path.as_ref());
    let parse = |input: ParseStream<'_>| {
        let attrs = input.call(Attribute::parse_outer)?;
        expand_item(input, attrs, options, None, errors)
    };
    match parse.parse2(item.clone()) {
        Ok(Expansion { item, companion, constant: Some(constant) }) => quote! {
            #item
            #companion
            #primop::__private::submit! { #primop::__private::Linked(#constant) }
        },
        Ok(Expansion { item, companion, constant: None }) => quote!(#item #companion),
        Err(error) => [item, error.into_compile_error()].into_iter().collect(),
    }
}

/// Takes one item from `input`. `self_type` is that of the `impl` block around it.
pub(crate) fn expand_item(
    input: ParseStream<'_>,
    attrs: Vec<Attribute>,
    options: Options,
    self_type: Option<&Type>,
    mut errors: Errors,
) -> syn::Result<Expansion> {
    let (item, builtin) = parse::item(input, attrs, options, self_type, &mut errors)?;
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
