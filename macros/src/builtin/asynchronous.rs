//! The wrapper of an `async fn`. It reads the arguments as any other does, and then moves them into
//! a future. Lifetimes play no part in choosing a trait's implementation, so which parameters are
//! borrowed must be told from their spelling.

use super::adapt::{inside_option, ungrouped};
use super::expand::Expander;
use super::model::{Builtin, Param};
use super::wrapper::{Placed, local, or_fail};
use crate::errors::Errors;
use proc_macro2::{Ident, TokenStream, TokenTree};
use quote::{ToTokens, quote};
use syn::Type;

/// A parameter that is a reference, or an `Option` of one.
struct Reference {
    target: TokenStream,
    is_mut: bool,
    is_optional: bool,
}

fn reference(param: &Param) -> Option<Reference> {
    let ty = syn::parse2(param.rust_type.clone()).ok()?;
    let optional = inside_option(&ty);
    let Type::Reference(reference) = ungrouped(optional.unwrap_or(&ty)) else { return None };
    let (target, is_mut) = (reference.elem.to_token_stream(), reference.mutability.is_some());
    Some(Reference { target, is_mut, is_optional: optional.is_some() })
}

/// Whether a type has a reference or a lifetime other than `'static`.
fn borrows_briefly(ty: &TokenStream) -> bool {
    let tokens: Vec<_> = ty.clone().into_iter().collect();
    let is_static =
        |at: usize| matches!(tokens.get(at), Some(TokenTree::Ident(it)) if it == "static");
    tokens.iter().enumerate().any(|(at, token)| match token {
        TokenTree::Punct(punct) if punct.as_char() == '&' => !is_static(at + 2),
        TokenTree::Punct(punct) => punct.as_char() == '\'' && !is_static(at + 1),
        TokenTree::Group(group) => borrows_briefly(&group.stream()),
        _ => false,
    })
}

pub(super) fn check(builtin: &Builtin, errors: &mut Errors) {
    for param in builtin.params.iter().filter(|param| param.state.is_none()) {
        let ty = &param.rust_type;
        if borrows_briefly(reference(param).as_ref().map_or(ty, |it| &it.target)) {
            let message = "an async builtin outlives its arguments; take an owned type or a \
                           reference to one, such as `Vec<String>` or `AsyncCallback`";
            errors.at(ty, message);
        }
    }
    if borrows_briefly(&builtin.rust_returns) {
        errors.at(
            &builtin.rust_returns,
            "an async builtin's result cannot borrow; return an owned type",
        );
    }
}

impl Expander<'_> {
    pub(super) fn async_body(&self) -> TokenStream {
        let (builtin, primop) = (self.builtin, &self.primop);
        let waiting = or_fail(&quote!(#primop::__private::Waiting::new(__primop_call)));
        let (mut reads, mut steps, mut moves) = (quote!(), quote!(), quote!());
        let mut args = vec![quote!(); builtin.params.len()];
        for placed in self.placed() {
            let (local, arg) = (local(placed.index), &mut args[placed.index]);
            let value = self.argument(placed.param, &local);
            match reference(placed.param) {
                Some(reference) if reference.is_mut => {
                    *arg = self.keep_mut(&placed, &reference, [&mut reads, &mut steps]);
                }
                Some(reference) => {
                    reads.extend(self.read(&placed, None));
                    *arg = self.keep(&local, (&value, &reference), &mut steps);
                }
                // Last, since this may use an object up.
                None => {
                    reads.extend(self.read(&placed, None));
                    moves.extend(quote!(let #local = #value;));
                    *arg = quote!(#local);
                }
            }
        }
        for (index, _) in builtin.params.iter().enumerate().filter(|(_, it)| it.state.is_some()) {
            args[index] = self.state(index, &quote!(AsyncState), &mut steps);
        }
        let (path, finish) = (builtin.path(), self.finish(quote!(__primop_result)));
        let returns = self.erased(&builtin.rust_returns);
        quote! {
            let __primop_waiting = #waiting;
            #reads #steps #moves
            return __primop_waiting.on(
                async move { (#path)(#(#args),*).await },
                |__primop_result: #returns, __primop_call| { #finish },
            );
        }
    }

    /// Adds the step that makes a `&T` last, and gives the function's argument.
    fn keep(
        &self,
        local: &Ident,
        (value, reference): (&TokenStream, &Reference),
        steps: &mut TokenStream,
    ) -> TokenStream {
        let (primop, target) = (&self.primop, &reference.target);
        let keep = or_fail(
            &quote!(#primop::__private::KeeperOf::<#target>::NEW.keep(__primop_it, __primop_call)),
        );
        let kept = each(reference, value, &keep);
        steps.extend(quote!(let #local = #kept;));
        each(
            reference,
            &quote!(&#local),
            &quote!(::core::borrow::Borrow::<#target>::borrow(__primop_it)),
        )
    }

    /// Likewise for a `&mut T`, which is read as a handle so that it is borrowed only once.
    fn keep_mut(
        &self,
        placed: &Placed<'_>,
        reference: &Reference,
        [reads, steps]: [&mut TokenStream; 2],
    ) -> TokenStream {
        let (primop, target, local) = (&self.primop, &reference.target, local(placed.index));
        let handle = quote!(#primop::Handle<#target>);
        let ty =
            if reference.is_optional { quote!(::core::option::Option<#handle>) } else { handle };
        // The only default that such a type can have is `None`.
        let read = match placed.param.default {
            Some(_) => self.read_as(placed, &ty, (quote!(read_optional), quote!())),
            None => self.read_as(placed, &ty, (quote!(read), quote!())),
        };
        let flatten = placed.param.default.as_ref().map(|_| quote!(.flatten()));
        reads.extend(quote!(let #local = (#read)#flatten;));
        let position = placed.position as usize;
        let keep =
            or_fail(&quote!(#primop::__private::keep_mut(__primop_it, __primop_call, #position)));
        let kept = each(reference, &quote!(#local), &keep);
        steps.extend(quote!(let mut #local = #kept;));
        each(reference, &quote!(&mut #local), &quote!(&mut **__primop_it))
    }
}

/// Applies `then`, which reads `__primop_it`, to a value or to what its `Option` holds.
fn each(reference: &Reference, value: &TokenStream, then: &TokenStream) -> TokenStream {
    if !reference.is_optional {
        return quote!(match #value { __primop_it => #then });
    }
    quote!(match #value {
        ::core::option::Option::Some(__primop_it) => ::core::option::Option::Some(#then),
        ::core::option::Option::None => ::core::option::Option::None,
    })
}
