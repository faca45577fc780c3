use super::{Derive, Model, Part};
use crate::attrs::{self, Text, parse_crate, parse_options, unknown_option};
use crate::errors::Errors;
use crate::tokens::replace_self;
use proc_macro2::Ident;
use quote::{ToTokens, quote};
use syn::parse::{Parse, ParseStream};
use syn::{Attribute, Data, DeriveInput, Fields, Member, Result, Token, Type};

pub(super) fn model<'a>(derive: Derive, input: &'a DeriveInput, errors: &mut Errors) -> Model<'a> {
    let mut model = Model {
        input,
        name: Text::of(&input.ident, str::to_owned),
        crate_path: None,
        contents: None,
        is_argument: true,
        is_result: true,
        parts: parts(derive, input, errors),
    };
    options(&input.attrs, errors, |key, input| {
        match (key.to_string().as_str(), derive == Derive::Object) {
            ("name", _) => model.name = Text::parse_name(key, input)?,
            ("crate", _) => model.crate_path = Some(parse_crate(key, input)?),
            ("contents", true) => model.contents = Some((key.clone(), optional_value(input)?)),
            ("argument_only", false) if model.is_argument => model.is_result = false,
            ("result_only", false) if model.is_result => model.is_argument = false,
            ("argument_only" | "result_only", false) => {
                return Err(syn::Error::new(
                    key.span(),
                    "this type could not cross at all; remove one option",
                ));
            }
            (_, true) => return Err(unknown_option(key, "`name`, `contents` or `crate`")),
            _ => {
                return Err(unknown_option(
                    key,
                    "`name`, `argument_only`, `result_only` or `crate`",
                ));
            }
        }
        Ok(())
    });
    model
}

fn parts(derive: Derive, input: &DeriveInput, errors: &mut Errors) -> Vec<Part> {
    let (ident, generics) = (&input.ident, input.generics.split_for_impl().1);
    let spell = |ty: &Type| replace_self(ty.to_token_stream(), &quote!(#ident #generics));
    let mut part = |member: Member, name, attrs: &[Attribute], ty, is_field| {
        let mut part = Part { member, name, doc: attrs::doc(attrs), ty, default: None };
        let is_named =
            matches!(part.member, Member::Named(_)) && (is_field || derive == Derive::Choice);
        options(attrs, errors, |key, input| {
            match key.to_string().as_str() {
                _ if !is_named => {
                    return Err(syn::Error::new(
                        key.span(),
                        "nothing here takes options; remove them",
                    ));
                }
                "name" => part.name = Text::parse_name(key, input)?,
                "default" if is_field => part.default = Some(optional_value(input)?),
                _ => {
                    return Err(unknown_option(
                        key,
                        if is_field { "`name` or `default`" } else { "`name`" },
                    ));
                }
            }
            Ok(())
        });
        part
    };
    match &input.data {
        Data::Struct(data) => (data.fields.iter().zip(data.fields.members()))
            .map(|(field, member)| {
                let name = Text::of(field.ident.as_ref().unwrap_or(ident), str::to_owned);
                part(member, name, &field.attrs, Some(spell(&field.ty)), true)
            })
            .collect(),
        Data::Enum(data) => (data.variants.iter())
            .map(|variant| {
                let ty = match &variant.fields {
                    Fields::Unnamed(fields) if fields.unnamed.len() == 1 => {
                        Some(spell(&fields.unnamed[0].ty))
                    }
                    _ => None,
                };
                let name = Text::of(&variant.ident, snake_case);
                part(variant.ident.clone().into(), name, &variant.attrs, ty, false)
            })
            .collect(),
        Data::Union(_) => Vec::new(),
    }
}

fn options(
    attrs: &[Attribute],
    errors: &mut Errors,
    mut option: impl FnMut(&Ident, ParseStream<'_>) -> Result<()>,
) {
    for attr in attrs.iter().filter(|attr| attr.path().is_ident("primop")) {
        errors
            .take(attr.parse_args_with(|input: ParseStream<'_>| parse_options(input, &mut option)));
    }
}

fn optional_value<T: Parse>(input: ParseStream<'_>) -> Result<Option<T>> {
    input.parse::<Option<Token![=]>>()?.map(|_| input.parse()).transpose()
}

/// A run of capitals is one word: `HTTPServer` is `http_server`.
fn snake_case(name: &str) -> String {
    let chars: Vec<char> = name.chars().collect();
    let mut snake = String::new();
    for (index, &letter) in chars.iter().enumerate() {
        let before = index.checked_sub(1).map(|index| chars[index]).filter(|before| *before != '_');
        let ends_run = chars.get(index + 1).is_some_and(|after| after.is_lowercase());
        if letter.is_uppercase() && before.is_some_and(|before| !before.is_uppercase() || ends_run)
        {
            snake.push('_');
        }
        snake.extend(letter.to_lowercase());
    }
    snake
}
