//! `#[builtins]`. It expands the marked items itself, and copies all other tokens unparsed.

use crate::attrs::{cfgs, crate_path, unwrap_cfg_attrs};
use crate::builtin::{Expansion, Options, expand_item};
use crate::errors::Errors;
use proc_macro2::{Delimiter, Group, Ident, TokenStream, TokenTree};
use quote::{ToTokens, quote};
use std::hash::{DefaultHasher, Hash, Hasher};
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
    let (body, braces) = body(input, options, None)?;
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
    let ty: Type = input.parse()?;
    let for_type = input
        .peek(Token![for])
        .then(|| Ok::<_, Error>((input.parse::<Token![for]>()?, input.parse::<Type>()?)));
    let for_type = for_type.transpose()?.map(|(keyword, ty)| quote!(#keyword #ty));
    generics.where_clause = input.parse()?;
    if for_type.is_some() {
        errors.at(&ty, "a trait's `impl` cannot hold builtins; call it from an inherent `impl`");
    } else if !generics.params.is_empty() {
        errors.at(
            &generics,
            "a generic `impl` cannot hold builtins; wrap one instance in a type of its own",
        );
    }
    let is_valid = for_type.is_none() && generics.params.is_empty();
    let (body, braces) = body(input, options, Some((&ty, is_valid)))?;
    let (primop, imports) = (crate_path(options.crate_path.as_ref()), imports(&body, options));
    let Body { tokens, libraries, has_marks, .. } = body;
    let (braces, where_clause) = (refill(&braces, tokens), &generics.where_clause);
    let mut tokens = quote!(#keyword #generics #ty #for_type #where_clause #braces #imports);
    // A type may have several blocks, and the names of their items tell them apart.
    let mut hasher = DefaultHasher::new();
    quote!(#(#libraries)*).to_string().hash(&mut hasher);
    let id = hasher.finish();
    let block = quote!(#primop::__private::Block<#id>);
    let is_listed = is_valid && !libraries.is_empty();
    if is_listed {
        tokens.extend(quote! {
            #(#[cfg(#cfgs)])*
            impl #block for #ty {
                const LIBRARY: #primop::Library = #primop::Library::join(&[#(#libraries),*]);
            }
        });
    }
    Ok((
        Expanded { tokens, library: is_listed.then(|| quote!(<#ty as #block>::LIBRARY)) },
        has_marks,
    ))
}

/// Expands the contents of braces. `owner` is the type of an `impl`, and whether it can hold
/// builtins.
fn body(
    input: ParseStream<'_>,
    options: &Options,
    owner: Option<(&Type, bool)>,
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
            step(input, options, owner, &mut body)?;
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
    owner: Option<(&Type, bool)>,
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
            expand_item(&ahead, attrs.clone(), options, owner.map(|(ty, _)| ty), errors);
        expansion.map(|Expansion { item, companion, constant }| match owner {
            Some((_, false)) => (item, None),
            Some(_) => (quote!(#item #companion), constant.map(|name| quote!(Self::#name))),
            None => (quote!(#item #companion), constant.map(Ident::into_token_stream)),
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
