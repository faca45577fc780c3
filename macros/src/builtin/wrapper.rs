//! The function that reads a builtin's arguments, runs it and hands over its result.

use super::expand::Expander;
use super::model::Param;
use crate::tokens::generated_at;
use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote, quote_spanned};
use syn::spanned::Spanned;

/// The variable that holds the Rust parameter at `index`.
pub(super) fn local(index: usize) -> Ident {
    format_ident!("__primop_{index}")
}

/// Unwraps a result, or returns its error from the wrapper.
pub(super) fn or_fail(result: &TokenStream) -> TokenStream {
    quote!(match #result {
        ::core::result::Result::Ok(__primop_value) => __primop_value,
        ::core::result::Result::Err(__primop_error) => return __primop_error,
    })
}

/// A parameter that scripts see, with its places in the signature.
pub(super) struct Placed<'a> {
    pub(super) param: &'a Param,
    /// Its index among the Rust parameters.
    pub(super) index: usize,
    pub(super) position: u32,
    /// Its place among the keyword-only ones, as an `Option`.
    named: TokenStream,
}

impl Expander<'_> {
    pub(super) fn wrapper(&self) -> TokenStream {
        let primop = &self.primop;
        let body = if self.builtin.is_async() { self.async_body() } else { self.body() };
        quote! {
            fn __primop_wrapper(__primop_call: #primop::__private::Call<'_>) -> #primop::__private::Outcome {
                #body
            }
        }
    }

    fn body(&self) -> TokenStream {
        let (builtin, primop) = (self.builtin, &self.primop);
        // Arguments come first: reading them may need the VM, which a state parameter can hold.
        let (mut guards, mut steps) = (TokenStream::new(), TokenStream::new());
        for placed in self.placed() {
            let guard = format_ident!("__primop_guard_{}", placed.index);
            let is_guarded = placed.param.default.is_none() && is_reference(&placed.param.ty);
            if is_guarded {
                guards.extend(quote!(let mut #guard = #primop::__private::Guard::new();));
            }
            steps.extend(self.read(&placed, is_guarded.then_some(&guard)));
        }
        let mut args = Vec::new();
        for (index, param) in builtin.params.iter().enumerate() {
            args.push(match param.state {
                Some(_) => self.state(index, &quote!(State), &mut steps),
                None => self.argument(param, &local(index)),
            });
        }
        let path = builtin.path();
        // In brackets, a name that is not found gives the same error as in the typed pointer.
        let result = if builtin.signature.is_some() { quote!((#path)(#(#args),*)) } else { path };
        let finish = self.finish(result);
        quote!(#guards #steps #finish)
    }

    pub(super) fn placed(&self) -> Vec<Placed<'_>> {
        let mut places = 0_u32..;
        let place = |(position, index): (u32, usize)| {
            let param = &self.builtin.params[index];
            let named = match param.named.as_ref().and_then(|_| places.next()) {
                Some(place) => quote!(::core::option::Option::Some(#place)),
                None => quote!(::core::option::Option::None),
            };
            Placed { param, index, position, named }
        };
        (0..).zip(self.builtin.script_order()).map(place).collect()
    }

    /// Reads an argument as `ty`, by one of the methods of `Param`.
    pub(super) fn read_as(
        &self,
        Placed { position, named, .. }: &Placed<'_>,
        ty: &TokenStream,
        (method, more): (TokenStream, TokenStream),
    ) -> TokenStream {
        let primop = &self.primop;
        let method = quote!(<#ty as #primop::__private::Param>::#method);
        quote!(match #method(__primop_call, #position, #named, #more) {
            ::core::result::Result::Ok(__primop_value) => __primop_value,
            ::core::result::Result::Err(__primop_stop) => return __primop_stop.outcome(),
        })
    }

    /// The statement that reads an argument into its local.
    pub(super) fn read(&self, placed: &Placed<'_>, guard: Option<&Ident>) -> TokenStream {
        let (param, local) = (placed.param, local(placed.index));
        let ty = self.erased(&param.ty);
        let read = |method| self.read_as(placed, &ty, method);
        let value = match (&param.default, guard) {
            (None, None) => read((quote!(read), quote!())),
            (None, Some(guard)) => read((quote!(read_guarded), quote!(&mut #guard))),
            (Some((_, expr)), _) => {
                let given = read((quote!(read_optional), quote!()));
                if param.adapter.is_some() {
                    return quote!(let #local = #given;);
                }
                let default = self.default(param, expr.as_ref());
                quote!(match #given {
                    ::core::option::Option::Some(__primop_value) => __primop_value,
                    ::core::option::Option::None => #default,
                })
            }
        };
        quote!(let #local: #ty = #value;)
    }

    /// Adds the step that borrows a state by the trait `by`, and gives the function's argument.
    pub(super) fn state(
        &self,
        index: usize,
        by: &TokenStream,
        steps: &mut TokenStream,
    ) -> TokenStream {
        let (primop, local) = (&self.primop, local(index));
        let ty = self.erased(&self.builtin.params[index].ty);
        let state = quote!(<#ty as #primop::__private::#by<_, _>>);
        let guard = or_fail(&quote!(#state::borrow(__primop_call, #state::MAKER_OF.maker())));
        steps.extend(quote!(let mut #local = #guard;));
        quote!(#state::get(&mut #local))
    }

    /// The statements that turn the function's result into the wrapper's.
    pub(super) fn finish(&self, result: TokenStream) -> TokenStream {
        let (primop, returns) = (&self.primop, self.erased(&self.builtin.returns));
        let (private, result) = (quote!(#primop::__private), self.held(result));
        let error = Ident::new("__primop_error", generated_at(self.builtin.rust_returns.span()));
        let convert = quote_spanned!(error.span()=> .convert(#error));
        quote! {
            let __primop_result = <#returns as #private::Return<_>>::finish(#result, __primop_call);
            return match __primop_result {
                ::core::result::Result::Ok(__primop_outcome) => __primop_outcome,
                ::core::result::Result::Err(#error) => #private::ErrorOf::new(&#error)#convert,
            };
        }
    }
}

/// Whether a type is written as a reference that may be to an object. The spelling decides only
/// which of two ways borrows it.
fn is_reference(ty: &TokenStream) -> bool {
    let Ok(ty) = syn::parse2(ty.clone()) else { return false };
    let syn::Type::Reference(reference) = super::adapt::ungrouped(&ty) else { return false };
    matches!(super::adapt::ungrouped(&reference.elem), syn::Type::Path(it) if !it.path.is_ident("str"))
}
