use super::{Access, Derive, Model, Part};
use crate::attrs::{self, Text, parse_crate, parse_options, unknown_option};
use crate::case::{Case, respell};
use crate::errors::Errors;
use crate::tokens::replace_self;
use proc_macro2::Ident;
use quote::{ToTokens, quote};
use syn::parse::{Parse, ParseStream};
use syn::{Attribute, Data, DeriveInput, Error, Fields, Member, Result, Token, Variant};

pub(super) fn model<'a>(derive: Derive, input: &'a DeriveInput, errors: &mut Errors) -> Model<'a> {
    let mut model = Model {
        input,
        name: Text::of(&input.ident, str::to_owned),
        crate_path: None,
        contents: None,
        display: None,
        foreign: None,
        access: Access::default(),
        dialects: Vec::new(),
        rename_all: None,
        tag: None,
        is_argument: true,
        is_result: true,
        parts: Vec::new(),
    };
    options(&input.attrs, errors, |key, input| type_option(derive, &mut model, key, input));
    let mut reader = Reader { derive, model: &model, errors };
    model.parts = match &input.data {
        Data::Struct(data) => reader.fields(&data.fields, model.rename_all),
        Data::Enum(data) => data.variants.iter().map(|variant| reader.variant(variant)).collect(),
        Data::Union(_) => Vec::new(),
    };
    model
}

fn type_option(
    derive: Derive,
    model: &mut Model<'_>,
    key: &Ident,
    input: ParseStream<'_>,
) -> Result<()> {
    match (key.to_string().as_str(), derive) {
        ("name", _) => model.name = Text::parse_name(key, input)?,
        ("crate", _) => model.crate_path = Some(parse_crate(key, input)?),
        ("rename_all", _) => model.rename_all = Some(Case::parse(key, input)?),
        ("contents", Derive::Object) => {
            model.contents = Some((key.clone(), optional_value(input)?));
        }
        ("display", Derive::Object) => model.display = Some(key.clone()),
        ("foreign", Derive::Object) => model.foreign = Some(key.clone()),
        ("get", Derive::Object) => model.access.get = Some(key.clone()),
        ("set", Derive::Object) => model.access.set = Some(key.clone()),
        ("dialect", Derive::Object) => model.dialects = Text::parse_names(key, input)?,
        (_, Derive::Object) => {
            let known = "`name`, `contents`, `display`, `get`, `set`, `dialect`, `foreign`, \
                `rename_all` or `crate`";
            return Err(unknown_option(key, known));
        }
        ("tag", Derive::Union) => model.tag = Some(Text::parse_name(key, input)?),
        ("argument_only", _) if model.is_argument => model.is_result = false,
        ("result_only", _) if model.is_result => model.is_argument = false,
        ("argument_only" | "result_only", _) => {
            let message = "this type could not cross at all; remove one option";
            return Err(Error::new(key.span(), message));
        }
        _ => {
            let tag = if derive == Derive::Union { "`tag`, " } else { "" };
            let known =
                format!("`name`, {tag}`rename_all`, `argument_only`, `result_only` or `crate`");
            return Err(unknown_option(key, &known));
        }
    }
    Ok(())
}

struct Reader<'r> {
    derive: Derive,
    model: &'r Model<'r>,
    errors: &'r mut Errors,
}

impl Reader<'_> {
    fn fields(&mut self, fields: &Fields, case: Option<Case>) -> Vec<Part> {
        let Self { derive, model, .. } = *self;
        let is_object = derive == Derive::Object;
        let read = |(field, member): (&syn::Field, Member)| {
            let ident = field.ident.as_ref().unwrap_or(&model.input.ident);
            let mut part = part(member, Text::of(ident, |it| respell(case, it)), &field.attrs);
            part.ty = Some(spell(model, &field.ty));
            part.access = model.access.clone();
            options(&field.attrs, self.errors, |key, input| {
                match key.to_string().as_str() {
                    _ if field.ident.is_none() && derive == Derive::Record => {
                        return Err(takes_no_options(key));
                    }
                    "name" => (part.name, part.has_name) = (Text::parse_name(key, input)?, true),
                    "default" if field.ident.is_some() || !is_object => {
                        part.default = Some(optional_value(input)?);
                    }
                    "get" if is_object => part.access.get = Some(key.clone()),
                    "set" if is_object => part.access.set = Some(key.clone()),
                    "skip" if is_object => part.access = Access::default(),
                    _ if !is_object => return Err(unknown_option(key, "`name` or `default`")),
                    _ if field.ident.is_none() => {
                        return Err(unknown_option(key, "`name`, `get`, `set` or `skip`"));
                    }
                    _ => {
                        let known = "`name`, `default`, `get`, `set` or `skip`";
                        return Err(unknown_option(key, known));
                    }
                }
                Ok(())
            });
            part
        };
        fields.iter().zip(fields.members()).map(read).collect()
    }

    fn variant(&mut self, variant: &Variant) -> Part {
        let Self { derive, model, .. } = *self;
        let name = Text::of(&variant.ident, |it| model.rename_all.unwrap_or(Case::Snake).apply(it));
        let mut part = part(variant.ident.clone().into(), name, &variant.attrs);
        part.ty = match &variant.fields {
            Fields::Unnamed(fields) if fields.unnamed.len() == 1 => {
                Some(spell(model, &fields.unnamed[0].ty))
            }
            _ => None,
        };
        let (is_tagged, mut case) = (model.tag.is_some(), model.rename_all);
        options(&variant.attrs, self.errors, |key, input| {
            match key.to_string().as_str() {
                _ if derive != Derive::Choice && !is_tagged => return Err(takes_no_options(key)),
                "name" => part.name = Text::parse_name(key, input)?,
                "rename_all" if is_tagged => case = Some(Case::parse(key, input)?),
                _ if is_tagged => return Err(unknown_option(key, "`name` or `rename_all`")),
                _ => return Err(unknown_option(key, "`name`")),
            }
            Ok(())
        });
        if is_tagged {
            part.fields = self.fields(&variant.fields, case);
        }
        part
    }
}

fn part(member: Member, name: Text, attrs: &[Attribute]) -> Part {
    Part {
        member,
        name,
        doc: attrs::doc(attrs),
        ty: None,
        default: None,
        access: Access::default(),
        has_name: false,
        deprecated: attrs.iter().find(|attr| attr.path().is_ident("deprecated")).cloned(),
        fields: Vec::new(),
    }
}

fn spell(model: &Model<'_>, ty: &syn::Type) -> proc_macro2::TokenStream {
    let (ident, generics) = (&model.input.ident, model.input.generics.split_for_impl().1);
    replace_self(ty.to_token_stream(), &quote!(#ident #generics))
}

fn takes_no_options(key: &Ident) -> Error {
    Error::new(key.span(), "nothing here takes options; remove them")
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
