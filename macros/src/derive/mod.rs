//! The four derives, in the same three stages as `#[builtin]`.

mod check;
mod contents;
mod expand;
mod object;
mod parse;
mod property;
mod tagged;
mod trace;

use crate::attrs::Text;
use crate::case::Case;
use crate::errors::Errors;
use proc_macro2::{Ident, TokenStream};
use quote::quote;
use syn::{DeriveInput, Expr, Member, Path, Type};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Derive {
    Object,
    Record,
    Choice,
    Union,
}

/// A type with its options.
#[derive(Clone)]
struct Model<'a> {
    input: &'a DeriveInput,
    name: Text,
    crate_path: Option<Path>,
    /// The option's keyword, and the type if it names one.
    contents: Option<(Ident, Option<Type>)>,
    /// The keywords of these options.
    display: Option<Ident>,
    foreign: Option<Ident>,
    /// The keywords of `get` and `set`, for all fields.
    access: Access,
    dialects: Vec<Text>,
    rename_all: Option<Case>,
    /// The key that names a union's variant.
    tag: Option<Text>,
    is_argument: bool,
    is_result: bool,
    /// A struct's fields or an enum's variants.
    parts: Vec<Part>,
}

#[derive(Clone, Default)]
struct Access {
    get: Option<Ident>,
    set: Option<Ident>,
}

#[derive(Clone)]
struct Part {
    member: Member,
    name: Text,
    doc: TokenStream,
    /// A field's type, or that of a variant's only field, with `Self` spelled out.
    ty: Option<TokenStream>,
    default: Option<Option<Expr>>,
    /// Its own keywords, or else those of the type.
    access: Access,
    has_name: bool,
    /// Rust's `#[deprecated]`.
    deprecated: Option<syn::Attribute>,
    /// Those of a tagged union's variant.
    fields: Vec<Part>,
}

pub(crate) fn expand(derive: Derive, item: TokenStream) -> TokenStream {
    let mut errors = Errors::default();
    let Some(input) = errors.take(syn::parse2::<DeriveInput>(item)) else { return quote!(#errors) };
    let model = parse::model(derive, &input, &mut errors);
    check::model(derive, &model, &mut errors);
    if errors.is_empty() {
        return expand::derive(derive, &model);
    }
    let stand_in = expand::stand_in(derive, &model);
    quote!(#errors #stand_in)
}
