//! `#[derive(Host)]`, which says which variant a value is. Traits in `primop::own` do the rest.

mod expand;
mod parse;

use crate::attrs::Text;
use crate::errors::Errors;
use proc_macro2::{Ident, TokenStream};
use quote::quote;
use syn::{DeriveInput, Expr, Member, Path};

/// An enum with its options. Each type has `Self` spelled out.
struct Model<'a> {
    input: &'a DeriveInput,
    crate_path: Option<Path>,
    vm: Option<TokenStream>,
    /// The pointer that the VM holds the enum behind.
    value: Option<TokenStream>,
    whole_floats: bool,
    nil_is_absent: bool,
    variants: Vec<Variant>,
}

struct Variant {
    ident: Ident,
    /// Its field, if it has just one.
    field: Option<(Member, TokenStream)>,
    role: Role,
}

enum Role {
    /// The type of its field decides.
    Payload,
    Nil,
    Function(Expr),
    Own(Own),
    Opaque(Text),
}

struct Own {
    /// The type inside any `Box`, `Rc` or `Arc`.
    ty: TokenStream,
    is_behind_pointer: bool,
    is_foreign: bool,
    name: Text,
}

pub(crate) fn expand(item: TokenStream) -> TokenStream {
    let mut errors = Errors::default();
    let Some(input) = errors.take(syn::parse2::<DeriveInput>(item)) else { return quote!(#errors) };
    // A variant with a mistake is opaque, so that the host's users report no more errors.
    let host = parse::model(&input, &mut errors).map(|model| expand::host(&model));
    quote!(#errors #host)
}
