use crate::attrs::{Text, expect_equals, parse_crate, parse_options, unknown_option};
use crate::case::Case;
use crate::errors::Errors;
use proc_macro2::{Ident, TokenStream};
use syn::parse::{Parse, ParseStream, Parser};
use syn::{Error, Expr, LitBool, Path, Result, Token};

const KNOWN: &str = "`name`, `alias`, `dialect`, `category`, `pure`, `effects`, `deprecated`, \
    `since`, `method`, `getter`, `setter`, `operator`, `iter`, `static`, `constructor`, `owner`, \
    `rename_all`, `returns`, `meta`, `foreign`, `unlinked` or `crate`";
const EFFECTS: [&str; 5] = ["io", "output", "random", "time", "host"];

/// The options of `#[builtin]` or `#[builtins]`. Flags keep their keyword, for errors to point at.
#[derive(Clone, Default)]
pub(crate) struct Options {
    pub(crate) name: Option<Text>,
    pub(crate) aliases: Vec<Text>,
    pub(super) dialects: Option<Vec<Text>>,
    pub(super) category: Option<Text>,
    pub(super) since: Option<Text>,
    pub(super) owner: Option<Text>,
    pub(super) deprecated: Option<Option<Text>>,
    pub(super) is_pure: Option<bool>,
    pub(super) effects: Option<Vec<Ident>>,
    pub(super) rename_all: Option<Case>,
    /// The function that computes the result's type.
    pub(super) returns: Option<Expr>,
    /// The item's own values, and then its group's.
    pub(super) meta: Vec<Expr>,
    /// `method`, `getter`, `setter`, `operator` or `iter`.
    pub(super) member: Option<Ident>,
    /// `static` or `constructor`.
    pub(super) is_static: Option<Ident>,
    pub(super) is_role_inherited: bool,
    pub(super) is_foreign: bool,
    pub(crate) is_unlinked: bool,
    pub(crate) crate_path: Option<Path>,
    /// Of the `#[cfg_attr]` around a mark in a group.
    pub(crate) conditions: Vec<TokenStream>,
}

impl Options {
    /// After a mistake, the options before it still count.
    pub(crate) fn parse(tokens: TokenStream, errors: &mut Errors) -> Self {
        let mut options = Self::default();
        let parse =
            |input: ParseStream<'_>| parse_options(input, |k, rest| options.parse_one(k, rest));
        errors.take(parse.parse2(tokens));
        if let (Some(true), Some([effect, ..])) = (options.is_pure, options.effects.as_deref()) {
            errors.at(effect, "a `pure` builtin has no effects; remove one of the two options");
        }
        options
    }

    fn parse_one(&mut self, key: &Ident, input: ParseStream<'_>) -> Result<()> {
        let has_value = input.peek(Token![=]);
        match key.to_string().as_str() {
            "name" => self.set_name(key, input)?,
            "alias" => self.aliases = Text::parse_names(key, input)?,
            "dialect" => self.dialects = Some(Text::parse_names(key, input)?),
            "category" => self.category = Some(Text::parse_name(key, input)?),
            "since" => self.since = Some(Text::parse_name(key, input)?),
            "owner" => self.owner = Some(Text::parse_name(key, input)?),
            "crate" => self.crate_path = Some(parse_crate(key, input)?),
            "effects" => self.effects = Some(parse_effects(key, input)?),
            "rename_all" => self.rename_all = Some(Case::parse(key, input)?),
            "returns" => self.returns = Some(value(key, input)?),
            "meta" => self.meta = parse_meta(key, input)?,
            "foreign" => self.is_foreign = true,
            "unlinked" => self.is_unlinked = true,
            "static" => _ = self.is_static.get_or_insert(key.clone()),
            "constructor" => self.is_static = Some(key.clone()),
            "deprecated" if input.peek(syn::token::Paren) => {
                return Err(Error::new(key.span(), "write the note as `deprecated = \"...\"`"));
            }
            "deprecated" => {
                self.deprecated = Some(has_value.then(|| value(key, input)).transpose()?)
            }
            "pure" => self.is_pure = Some(!has_value || value::<LitBool>(key, input)?.value),
            "method" | "getter" | "setter" | "operator" | "iter" => {
                if let Some(other) = self.member.replace(key.clone()) {
                    let message =
                        format!("a builtin cannot be both `{other}` and `{key}`; remove one");
                    return Err(Error::new(key.span(), message));
                }
                if key == "operator" && has_value {
                    self.set_name(key, input)?;
                }
            }
            _ => return Err(unknown_option(key, KNOWN)),
        }
        Ok(())
    }

    fn set_name(&mut self, key: &Ident, input: ParseStream<'_>) -> Result<()> {
        match self.name.replace(Text::parse_name(key, input)?) {
            Some(_) => {
                Err(Error::new(key.span(), "an operator's symbol is its name; remove `name`"))
            }
            None => Ok(()),
        }
    }

    pub(super) fn iter_keyword(&self) -> Option<&Ident> {
        self.member.as_ref().filter(|member| *member == "iter")
    }

    pub(super) fn is_constructor(&self) -> bool {
        self.is_static.as_ref().is_some_and(|keyword| keyword == "constructor")
    }

    /// Fills what these options leave open from those of the group around them.
    pub(crate) fn inherit(self, group: &Self) -> Self {
        let group = group.clone();
        let has_role = self.member.is_some() || self.is_static.is_some();
        let has_effects = self.effects.as_ref().is_some_and(|effects| !effects.is_empty());
        Self {
            dialects: self.dialects.or(group.dialects),
            category: self.category.or(group.category),
            since: self.since.or(group.since),
            rename_all: self.rename_all.or(group.rename_all),
            returns: self.returns.or(group.returns),
            meta: [self.meta, group.meta].concat(),
            owner: self.owner.or(group.owner),
            deprecated: self.deprecated.or(group.deprecated),
            effects: self.effects.or(group.effects.filter(|_| self.is_pure != Some(true))),
            is_pure: self.is_pure.or(group.is_pure.filter(|_| !has_effects)),
            member: if has_role { self.member } else { group.member },
            is_static: if has_role { self.is_static } else { group.is_static },
            is_foreign: self.is_foreign || group.is_foreign,
            is_role_inherited: !has_role,
            crate_path: self.crate_path.or(group.crate_path),
            conditions: group.conditions,
            ..self
        }
    }
}

fn value<T: Parse>(key: &Ident, input: ParseStream<'_>) -> Result<T> {
    expect_equals(key, input, "...")?;
    input.parse()
}

fn parse_meta(key: &Ident, input: ParseStream<'_>) -> Result<Vec<Expr>> {
    if !input.peek(syn::token::Paren) {
        let message = "write metadata as in `meta(Cost(3), Stable)`: constants of your own types";
        return Err(Error::new(key.span(), message));
    }
    let list;
    syn::parenthesized!(list in input);
    Ok(list.parse_terminated(Expr::parse, Token![,])?.into_iter().collect())
}

fn parse_effects(key: &Ident, input: ParseStream<'_>) -> Result<Vec<Ident>> {
    let known = "`io`, `output`, `random`, `time` or `host`";
    if !input.peek(syn::token::Paren) {
        let message = format!("write effects as in `effects(io, random)`, each one of {known}");
        return Err(Error::new(key.span(), message));
    }
    let list;
    syn::parenthesized!(list in input);
    let effects = list.parse_terminated(Ident::parse, Token![,])?;
    match effects.iter().find(|effect| !EFFECTS.iter().any(|known| *effect == known)) {
        Some(effect) => {
            Err(Error::new(effect.span(), format!("unknown effect `{effect}`; expected {known}")))
        }
        None => Ok(effects.into_iter().collect()),
    }
}
