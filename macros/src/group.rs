//! `#[builtins]`. It expands the marked items itself, and copies all other tokens unparsed.

use crate::attrs::{cfgs, crate_path, unwrap_cfg_attrs};
use crate::builtin::{Expansion, Options, Place, expand_item};
use crate::errors::Errors;
use crate::library::{block_id, trait_id};
use proc_macro2::{Delimiter, Group, Ident, TokenStream, TokenTree};
use quote::{ToTokens, quote};
use syn::parse::discouraged::Speculative;
use syn::parse::{ParseStream, Parser};
use syn::{Attribute, Error, Generics, Meta, Path, Result, Token, Type, Visibility};

/// An expanded group, and the path of its library from the scope around it.
struct Expanded {
    tokens: TokenStream,
    library: Option<TokenStream>,
}

#[derive(Default)]
struct Body {
    tokens: TokenStream,
    /// What a trait's `impl` cannot hold, and so goes beside it.
    companions: TokenStream,
    libraries: Vec<TokenStream>,
    has_marks: bool,
    /// The marks that were spelled without a path, and so may have been imported.
    bare_marks: Vec<Ident>,
}

pub(crate) fn expand(options: TokenStream, item: TokenStream) -> TokenStream {
    let mut errors = Errors::default();
    let options = Options::parse(options, &mut errors);
    let primop = crate_path(options.crate_path.as_ref());
    let parse =
        |input: ParseStream<'_>| group(input, &input.call(Attribute::parse_outer)?, &options);
    let Some(Expanded { tokens, library }) = errors.take(parse.parse2(item.clone())) else {
        return quote!(#item #errors);
    };
    let library = library.into_iter();
    quote!(#tokens #errors #(#primop::__private::submit! { #primop::__private::Linked(#library) })*)
}

fn group(input: ParseStream<'_>, attrs: &[Attribute], options: &Options) -> Result<Expanded> {
    let mut errors = Errors::default();
    if let Some(name) = options.name.as_ref().or(options.aliases.first()) {
        errors.at(name, "a group's items cannot share a name; move it to one `#[builtin]`");
    }
    let vis: Visibility = input.parse()?;
    let keyword_span = input.span();
    let (Expanded { tokens, library }, has_marks) = if input.peek(Token![mod]) {
        module(input, options)?
    } else if input.peek(Token![impl]) {
        block(input, &[cfgs(attrs), options.conditions.clone()].concat(), options, &mut errors)?
    } else {
        let message =
            "`#[builtins]` goes on a `mod` or an `impl`; for one item, write `#[builtin]`";
        return Err(input.error(message));
    };
    if !has_marks {
        let message = "this group has no builtins; mark its items with `#[builtin]`";
        errors.take::<()>(Err(Error::new(keyword_span, message)));
    }
    let library = library.filter(|_| !options.is_unlinked);
    Ok(Expanded { tokens: quote!(#(#attrs)* #vis #tokens #errors), library })
}

fn module(input: ParseStream<'_>, options: &Options) -> Result<(Expanded, bool)> {
    let (keyword, name): (Token![mod], Ident) = (input.parse()?, input.parse()?);
    let (body, braces) = body(input, options, Some(Place::Module))?;
    let (primop, imports) = (crate_path(options.crate_path.as_ref()), imports(&body, options));
    let Body { tokens, libraries, has_marks, .. } = body;
    let library = quote!(#primop::Library);
    let braces = refill(
        &braces,
        quote! {
            #tokens
            #imports
            #[doc(hidden)]
            pub const __PRIMOP_GROUP: #library = #library::join(&[#(#libraries),*]);
        },
    );
    let library = Some(quote!(#name::__PRIMOP_GROUP));
    Ok((Expanded { tokens: quote!(#keyword #name #braces #imports), library }, has_marks))
}

fn block(
    input: ParseStream<'_>,
    cfgs: &[TokenStream],
    options: &Options,
    errors: &mut Errors,
) -> Result<(Expanded, bool)> {
    let (keyword, mut generics): (Token![impl], Generics) = (input.parse()?, input.parse()?);
    let first: Type = input.parse()?;
    let for_keyword: Option<Token![for]> = input.parse()?;
    let second = for_keyword.map(|_| input.parse::<Type>()).transpose()?;
    generics.where_clause = input.parse()?;
    let is_valid = generics.params.is_empty();
    if !is_valid {
        errors.at(
            &generics,
            "a generic `impl` cannot hold builtins; wrap one instance in a type of its own",
        );
    }
    let ty = second.as_ref().unwrap_or(&first).to_token_stream();
    let trait_path = second.as_ref().map(|_| first.to_token_stream());
    let place = Place::Impl { ty: &ty, trait_path: trait_path.as_ref() };
    let (body, braces) = body(input, options, is_valid.then_some(place))?;
    let (primop, imports) = (crate_path(options.crate_path.as_ref()), imports(&body, options));
    let Body { tokens, companions, libraries, has_marks, .. } = body;
    let (braces, where_clause) = (refill(&braces, tokens), &generics.where_clause);
    let mut tokens =
        quote!(#keyword #generics #first #for_keyword #second #where_clause #braces #imports);
    let id = match trait_path {
        Some(_) => trait_id(&first),
        // A type may have several blocks, and the names of their items tell them apart.
        None => block_id(&quote!(#(#libraries)*)),
    };
    let block =
        |local: TokenStream| quote!(#primop::__private::Block<#primop::__private::Id<#id>, #local>);
    let is_listed = is_valid && !libraries.is_empty();
    let listing = |block: TokenStream| {
        is_listed.then(|| {
            quote!(impl #block for #ty {
                const LIBRARY: #primop::Library = #primop::Library::join(&[#(#libraries),*]);
            })
        })
    };
    let library =
        quote!(<#ty as #primop::__private::Block<#primop::__private::Id<#id>, _>>::LIBRARY);
    if trait_path.is_some() {
        let listing = listing(block(quote!(__PrimopLocal)));
        tokens.extend(quote!(#(#[cfg(#cfgs)])* const _: () = {
            #[derive(::core::clone::Clone, ::core::marker::Copy, ::core::fmt::Debug)]
            #[doc(hidden)]
            pub struct __PrimopLocal;
            #companions
            #listing
        };));
    } else if let Some(listing) = listing(block(quote!(()))) {
        tokens.extend(quote!(#(#[cfg(#cfgs)])* #listing));
    }
    Ok((Expanded { tokens, library: is_listed.then_some(library) }, has_marks))
}

/// Expands the contents of braces. There is no `place` if they cannot hold builtins.
fn body(
    input: ParseStream<'_>,
    options: &Options,
    place: Option<Place<'_>>,
) -> Result<(Body, Group)> {
    let braces = match input.parse()? {
        TokenTree::Group(group) if group.delimiter() == Delimiter::Brace => group,
        other => return Err(Error::new(other.span(), "expected the items in braces")),
    };
    let mut body = Body::default();
    let parse = |input: ParseStream<'_>| {
        input
            .call(Attribute::parse_inner)?
            .iter()
            .for_each(|attr| attr.to_tokens(&mut body.tokens));
        while !input.is_empty() {
            step(input, options, place, &mut body)?;
        }
        Ok(())
    };
    parse.parse2(braces.stream())?;
    Ok((body, braces))
}

/// Takes one marked item, or else some attributes and one token.
fn step(
    input: ParseStream<'_>,
    group_options: &Options,
    place: Option<Place<'_>>,
    body: &mut Body,
) -> Result<()> {
    let mut attrs = input.call(Attribute::parse_outer)?;
    let mark_name = |path: &Path| {
        let name = path.segments.last().map(|last| last.ident.clone());
        name.filter(|name| name == "builtin" || name == "builtins")
    };
    let conditions = unwrap_cfg_attrs(&mut attrs, &|path| mark_name(path).is_some());
    let Some((index, name)) =
        attrs.iter().enumerate().find_map(|(i, attr)| Some((i, mark_name(attr.path())?)))
    else {
        let token: Option<TokenTree> = input.parse()?;
        body.tokens.extend(quote!(#(#attrs)* #token));
        return Ok(());
    };
    let mark = attrs.remove(index);
    body.has_marks = true;
    body.bare_marks
        .extend(mark.path().get_ident().filter(|name| !body.bare_marks.contains(name)).cloned());
    let mut errors = Errors::default();
    let written = match mark.meta {
        Meta::List(list) => list.tokens,
        Meta::NameValue(pair) => pair.value.into_token_stream(),
        Meta::Path(_) => TokenStream::new(),
    };
    let cfgs = [cfgs(&attrs), conditions.clone()].concat();
    let mut options = Options::parse(written, &mut errors).inherit(group_options);
    options.conditions.extend(conditions);
    let ahead = input.fork();
    let expanded = if name == "builtins" {
        group(&ahead, &attrs, &options)
            .map(|Expanded { tokens, library }| (quote!(#tokens #errors), library))
    } else {
        let expansion =
            expand_item(&ahead, attrs.clone(), options, place.unwrap_or(Place::Module), errors);
        expansion.map(|Expansion { item, companion, constant }| match place {
            None => (item, None),
            Some(Place::Impl { trait_path: Some(_), .. }) => {
                body.companions.extend(companion);
                (item, constant.map(Ident::into_token_stream))
            }
            Some(Place::Impl { .. }) => {
                (quote!(#item #companion), constant.map(|name| quote!(Self::#name)))
            }
            Some(_) => (quote!(#item #companion), constant.map(Ident::into_token_stream)),
        })
    };
    // After a mistake, the item's tokens are copied like any others.
    let (tokens, library) =
        expanded.inspect(|_| input.advance_to(&ahead)).unwrap_or_else(|error| {
            let error = error.into_compile_error();
            (quote!(#error #(#attrs)*), None)
        });
    body.tokens.extend(tokens);
    body.libraries.extend(library.map(|library| quote!(#(#[cfg(#cfgs)])* #library)));
    Ok(())
}

/// Uses the marks' names once, so that importing them is neither needed nor reported as unused.
fn imports(body: &Body, options: &Options) -> TokenStream {
    let primop = crate_path(options.crate_path.as_ref());
    let marks = body.bare_marks.iter().map(|mark| quote::format_ident!("{}", mark.to_string()));
    quote! {
        const _: () = {
            mod __primop_imports {
                use super::*;
                use #primop::__private::attributes::*;
                use self::{__PrimopAlwaysUsed as _, #(#marks as _),*};
            }
        };
    }
}

fn refill(braces: &Group, tokens: TokenStream) -> Group {
    let mut refilled = Group::new(Delimiter::Brace, tokens);
    refilled.set_span(braces.span());
    refilled
}
