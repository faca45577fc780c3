//! `library![...]`, which turns Rust paths into those of the hidden constants beside them.

use crate::tokens::generated_at;
use proc_macro2::{Ident, TokenStream, TokenTree};
use quote::{ToTokens, format_ident, quote};
use std::hash::{DefaultHasher, Hash, Hasher};
use syn::ext::IdentExt;
use syn::parse::{ParseStream, Parser};
use syn::{Expr, Path, Result, Token, Type};

/// The constant that holds an item's library.
pub(crate) fn constant_for(item: &Ident) -> Ident {
    format_ident!("__PRIMOP_BUILTIN_{}", item.unraw(), span = generated_at(item.span()))
}

pub(crate) fn block_id(names: &TokenStream) -> u64 {
    let mut hasher = DefaultHasher::new();
    names.to_string().replace(char::is_whitespace, "").hash(&mut hasher);
    hasher.finish()
}

/// The id of a trait's block, which is the same by whatever path the trait is named.
pub(crate) fn trait_id(trait_path: &Type) -> u64 {
    match trait_path {
        Type::Group(group) => trait_id(&group.elem),
        Type::Path(path) => block_id(&path.path.segments.last().to_token_stream()),
        other => block_id(&other.to_token_stream()),
    }
}

pub(crate) fn expand(input: TokenStream) -> TokenStream {
    parse.parse2(input).unwrap_or_else(syn::Error::into_compile_error)
}

fn parse(input: ParseStream<'_>) -> Result<TokenStream> {
    let primop: TokenTree = input.parse()?;
    input.parse::<Token![;]>()?;
    let mut items = Vec::new();
    while !input.is_empty() {
        items.push(parse_item(input, &primop)?);
        if !input.is_empty() {
            input.parse::<Token![,]>()?;
        }
    }
    Ok(quote!(const { #primop::Library::join(const { &[#(#items),*] }) }))
}

fn parse_item(input: ParseStream<'_>, primop: &TokenTree) -> Result<TokenStream> {
    syn::custom_keyword!(dialect);
    if input.parse::<Option<Token![..]>>()?.is_some() {
        let library: Expr = input.parse()?;
        Ok(quote!(#library))
    } else if input.parse::<Option<Token![mod]>>()?.is_some() {
        let module: Path = input.parse()?;
        Ok(quote!(#module::__PRIMOP_GROUP))
    } else if input.parse::<Option<Token![impl]>>()?.is_some() {
        let ty: Type = input.parse()?;
        let private = quote!(#primop::__private);
        if input.parse::<Option<Token![for]>>()?.is_some() {
            let (id, ty) = (trait_id(&ty), input.parse::<Type>()?);
            return Ok(quote!(<#ty as #private::Block<#private::Id<#id>, _>>::LIBRARY));
        }
        Ok(quote!({
            use #private::TraitBlock as _;
            #private::library_of::<#ty, _, _>(#private::Blocks::<#ty, _>::CHOICE)
        }))
    } else if input.parse::<Option<Token![type]>>()?.is_some() {
        let ty: Type = input.parse()?;
        Ok(quote!(#primop::Library::__class(#primop::meta::Class::of::<#ty>())))
    } else if input.peek(dialect) && input.peek2(Ident::peek_any) {
        input.parse::<dialect>()?;
        let rules: Path = input.parse()?;
        Ok(quote!(#primop::Library::rules(&#rules)))
    } else {
        let mut path: Path = input.parse()?;
        if let Some(last) = path.segments.last_mut() {
            last.ident = constant_for(&last.ident);
        }
        Ok(quote!(#path))
    }
}
