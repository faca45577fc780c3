use super::Options;
use crate::attrs::Text;
use crate::case::respell;
use proc_macro2::{Ident, TokenStream};
use quote::quote;
use syn::ext::IdentExt;
use syn::{Attribute, Expr, Visibility};

/// A marked function or constant. Its types have `Self` spelled out.
#[derive(Clone)]
pub(super) struct Builtin {
    pub(super) options: Options,
    pub(super) vis: Visibility,
    pub(super) ident: Ident,
    pub(super) doc: TokenStream,
    pub(super) cfgs: Vec<TokenStream>,
    pub(super) is_deprecated_in_rust: bool,
    pub(super) self_type: Option<TokenStream>,
    /// That of the `impl` block.
    pub(super) trait_path: Option<TokenStream>,
    /// Whether it announces itself to the linker, having no group to do so.
    pub(super) links_itself: bool,
    /// `None` for a constant.
    pub(super) signature: Option<syn::Signature>,
    pub(super) params: Vec<Param>,
    /// The type that scripts are given, the type as written, and the function from the second to
    /// the first if they may differ.
    pub(super) returns: TokenStream,
    pub(super) rust_returns: TokenStream,
    pub(super) hold: Option<TokenStream>,
}

#[derive(Clone)]
pub(super) struct Param {
    /// `None` for `_` and other patterns.
    pub(super) ident: Option<Ident>,
    /// The name that `#[primop(name = "...")]` gives.
    pub(super) name: Option<Text>,
    /// The type that is read from the script.
    pub(super) ty: TokenStream,
    /// The type as written.
    pub(super) rust_type: TokenStream,
    /// Makes the one into the other, if they may differ.
    pub(super) adapter: Option<Adapter>,
    pub(super) doc: TokenStream,
    pub(super) cfgs: Vec<TokenStream>,
    /// The conditions of the `#[cfg_attr]`s that held the attributes below.
    pub(super) assumed: Vec<TokenStream>,
    pub(super) state: Option<Attribute>,
    pub(super) named: Option<Attribute>,
    /// The attribute, with its expression if it has one.
    pub(super) default: Option<(Attribute, Option<Expr>)>,
}

/// A function that cannot fail, and runs after all of a call's checks.
#[derive(Clone)]
pub(super) struct Adapter {
    pub(super) release: TokenStream,
    pub(super) is_by_reference: bool,
}

/// The variants of `primop::EntryKind`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Role {
    Function,
    Constant,
    Method,
    Getter,
    Setter,
    Operator,
    Static,
    StaticGetter,
}

pub(super) const MAX_CFG_CONDITIONS: usize = 8;

impl Param {
    /// Whether it is written as the call's `Scope`. Only the entry's description depends on that.
    pub(super) fn is_scope(&self) -> bool {
        let written = self.state.as_ref().and_then(|_| syn::parse2(self.rust_type.clone()).ok());
        let Some(syn::Type::Path(ty)) = written else { return false };
        ty.path.segments.last().is_some_and(|last| last.ident == "Scope")
    }

    pub(super) fn is_self(&self) -> bool {
        self.ident.as_ref().is_some_and(|ident| ident == "self")
    }

    pub(super) fn is_positional(&self) -> bool {
        self.state.is_none() && self.named.is_none()
    }

    fn condition(&self) -> Option<TokenStream> {
        let cfgs = &self.cfgs;
        (!cfgs.is_empty()).then(|| quote!(all(#(#cfgs),*)))
    }
}

impl Builtin {
    pub(super) fn is_async(&self) -> bool {
        self.signature.as_ref().is_some_and(|signature| signature.asyncness.is_some())
    }

    /// The indices of the parameters that scripts see: the positional ones, then the named ones.
    pub(super) fn script_order(&self) -> Vec<usize> {
        let mut order: Vec<_> = (0..self.params.len()).collect();
        order.retain(|index| self.params[*index].state.is_none());
        order.sort_by_key(|index| self.params[*index].named.is_some());
        order
    }

    /// How Rust code names the item.
    pub(super) fn path(&self) -> TokenStream {
        let ident = &self.ident;
        match (&self.self_type, &self.trait_path) {
            (Some(ty), Some(trait_path)) => quote!(<#ty as #trait_path>::#ident),
            (Some(ty), None) => quote!(<#ty>::#ident),
            (None, _) => quote!(#ident),
        }
    }

    /// The name in scripts. `rename_all` leaves constants alone.
    pub(super) fn script_name(&self) -> Text {
        let prefix = if self.role() == Role::Setter { "set_" } else { "" };
        let case = self.options.rename_all.filter(|_| self.signature.is_some());
        let respell = |name: &str| respell(case, name.strip_prefix(prefix).unwrap_or(name));
        self.options.name.clone().unwrap_or_else(|| Text::of(&self.ident, respell))
    }

    /// A parameter's name in scripts. A leading underscore only silences rustc, unless it also
    /// tells two parameters apart.
    pub(super) fn param_name(&self, param: &Param) -> Option<Text> {
        if param.name.is_some() {
            return param.name.clone();
        }
        let case = self.options.rename_all.filter(|_| !param.is_self());
        Some(Text::of(param.ident.as_ref()?, |name| {
            let trimmed = name.trim_start_matches('_');
            let visible = self.params.iter().filter(|param| param.state.is_none());
            let names = visible.filter_map(|param| Some(param.ident.as_ref()?.unraw().to_string()));
            let alike = names.filter(|other| other.trim_start_matches('_') == trimmed).count();
            respell(case, if alike > 1 || trimmed.is_empty() { name } else { trimmed })
        }))
    }

    pub(super) fn self_param(&self) -> Option<&Param> {
        self.params.first().filter(|param| param.is_self())
    }

    pub(super) fn has_owner(&self) -> bool {
        let is_service = self.self_param().is_some_and(|param| param.state.is_some());
        self.options.owner.is_some() || (self.self_type.is_some() && !is_service)
    }

    pub(super) fn role(&self) -> Role {
        let member = self.options.member.as_ref().map(Ident::to_string);
        let is_static = self.options.is_static.is_some();
        match member.as_deref() {
            _ if self.signature.is_none() => Role::Constant,
            Some("getter") if is_static || self.script_order().is_empty() => Role::StaticGetter,
            Some("getter") => Role::Getter,
            Some("setter") => Role::Setter,
            Some("operator") => Role::Operator,
            Some(_) => Role::Method,
            None if is_static => Role::Static,
            None if self.self_param().is_some_and(Param::is_positional) => Role::Method,
            None if self.has_owner() => Role::Static,
            None => Role::Function,
        }
    }

    /// The distinct conditions that parameters are under.
    pub(super) fn conditions(&self) -> Vec<TokenStream> {
        let mut conditions: Vec<_> = self.params.iter().filter_map(Param::condition).collect();
        conditions.sort_by_cached_key(TokenStream::to_string);
        conditions.dedup_by_key(|condition| condition.to_string());
        conditions
    }

    /// The builtin under each combination of its parameters' conditions. A macro cannot evaluate
    /// them, so it expands every combination and the compiler keeps one.
    pub(super) fn cfg_variants(&self) -> impl Iterator<Item = Self> {
        let conditions = self.conditions();
        (0..1_usize << conditions.len()).map(move |holding| {
            let mut variant = self.clone();
            for (bit, condition) in conditions.iter().enumerate() {
                if holding >> bit & 1 == 1 {
                    variant.cfgs.push(condition.clone());
                } else {
                    variant.cfgs.push(quote!(not(#condition)));
                    let text = Some(condition.to_string());
                    variant.params.retain(|param| param.condition().map(|c| c.to_string()) != text);
                }
            }
            variant
        })
    }
}
