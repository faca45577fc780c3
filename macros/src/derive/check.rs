use super::tagged::DATA_KEY;
use super::{Derive, Model, Part};
use crate::attrs::Text;
use crate::errors::Errors;
use syn::{Data, Fields, GenericParam, Member};

pub(super) fn model(derive: Derive, model: &Model<'_>, errors: &mut Errors) {
    generics(derive, model, errors);
    let ident = &model.input.ident;
    match (derive, &model.input.data) {
        (Derive::Object, Data::Struct(_)) => properties(model, errors),
        (Derive::Object, _) => {
            if let Some((keyword, None)) = &model.contents {
                errors.at(keyword, "only a struct has fields to show; write `contents = Type`");
            }
            if let Some(keyword) = model.access.get.as_ref().or(model.access.set.as_ref()) {
                errors.at(keyword, "only a struct has fields for properties; write a `getter`");
            }
        }
        (Derive::Record, Data::Struct(data)) if matches!(data.fields, Fields::Named(_)) => {}
        (Derive::Record, _) => {
            errors.at(
                ident,
                "a `Record` is a struct with named fields; name them, or derive `Object`",
            );
        }
        (_, Data::Enum(data)) if !data.variants.is_empty() => {
            for (variant, part) in data.variants.iter().zip(&model.parts) {
                if derive == Derive::Choice && !matches!(variant.fields, Fields::Unit) {
                    errors.at(
                        &variant.fields,
                        "a `Choice` variant holds nothing; derive `Union` instead",
                    );
                } else if let Some(tag) = &model.tag {
                    tagged_variant(part, tag, errors);
                } else if derive == Derive::Union && part.ty.is_none() {
                    errors.at(
                        &variant.ident,
                        "a `Union` variant holds one value; write it as `Name(Type)`, or give the enum \
                         `#[primop(tag = \"type\")]`",
                    );
                }
            }
        }
        _ => errors
            .at(ident, format!("a `{derive:?}` is an enum with at least one variant; write one")),
    }
    let is_struct = matches!(model.input.data, Data::Struct(_));
    if let Some(keyword) = model.foreign.as_ref().filter(|_| !is_struct || model.parts.len() != 1) {
        errors.at(keyword, "`foreign` is for a struct whose one field is the other crate's type");
    }
    if is_struct || derive == Derive::Choice || model.tag.is_some() {
        distinct_names(&model.parts, Vec::new(), errors);
    }
}

fn properties(model: &Model<'_>, errors: &mut Errors) {
    let is_property = |part: &&Part| part.access.get.is_some() || part.access.set.is_some();
    let mut properties = model.parts.iter().filter(is_property);
    if let Some(part) = properties.clone().find(|part| !is_named(part)) {
        let message = "a property needs a name; give this field `#[primop(name = \"...\")]`";
        errors.at(&part.ty, message);
    }
    if let (Some(dialect), None) = (model.dialects.first(), properties.next()) {
        errors.at(dialect, "only properties have a dialect; mark some fields `#[primop(get)]`");
    }
}

fn tagged_variant(variant: &Part, tag: &Text, errors: &mut Errors) {
    let unnamed = variant.fields.iter().filter(|field| !is_named(field)).count();
    let has_default = variant.fields.iter().any(|field| field.default.is_some());
    if unnamed > 0 && variant.fields.len() > 1 && (unnamed < variant.fields.len() || has_default) {
        let message = "these fields cross as one list; give each a `name`, or none an option";
        errors.at(&variant.member, message);
    } else if unnamed > 0 && tag.literal().as_deref() == Some(DATA_KEY) {
        let message = format!("\"{DATA_KEY}\" holds this variant's data; choose another tag");
        errors.at(&variant.member, message);
    }
    distinct_names(&variant.fields, tag.literal().into_iter().collect(), errors);
}

fn is_named(part: &Part) -> bool {
    part.has_name || matches!(part.member, Member::Named(_))
}

fn distinct_names(parts: &[Part], mut names: Vec<String>, errors: &mut Errors) {
    for part in parts.iter().filter(|part| is_named(part)) {
        match part.name.literal() {
            Some(name) if names.contains(&name) => {
                errors.at(&part.name, format!("the name \"{name}\" is used twice; rename one"));
            }
            name => names.extend(name),
        }
    }
}

fn generics(derive: Derive, model: &Model<'_>, errors: &mut Errors) {
    let lifetimes = usize::from(derive != Derive::Object);
    let mut params = model.input.generics.params.iter().enumerate();
    match params
        .find(|(index, param)| *index >= lifetimes || !matches!(param, GenericParam::Lifetime(_)))
    {
        Some((_, param)) if derive == Derive::Object => {
            let message = "an `Object` cannot be generic or borrow; wrap one owned instance in a \
                type of its own";
            errors.at(param, message);
        }
        Some((_, param)) => {
            errors.at(param, "this type may have one lifetime and no other parameter; remove it")
        }
        None => {}
    }
}
