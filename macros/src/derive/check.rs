use super::{Derive, Model};
use crate::errors::Errors;
use syn::{Data, Fields, GenericParam};

pub(super) fn model(derive: Derive, model: &Model<'_>, errors: &mut Errors) {
    generics(derive, model, errors);
    let ident = &model.input.ident;
    match (derive, &model.input.data) {
        (Derive::Object, Data::Struct(_)) => {}
        (Derive::Object, _) => {
            if let Some((keyword, None)) = &model.contents {
                errors.at(keyword, "only a struct has fields to show; write `contents = Type`");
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
                } else if derive == Derive::Union && part.ty.is_none() {
                    errors.at(
                        &variant.ident,
                        "a `Union` variant holds one value; write it as `Name(Type)`",
                    );
                }
            }
        }
        _ => errors
            .at(ident, format!("a `{derive:?}` is an enum with at least one variant; write one")),
    }
    let has_named_parts = match &model.input.data {
        Data::Struct(data) => matches!(data.fields, Fields::Named(_)),
        _ => derive == Derive::Choice,
    };
    let mut names = Vec::new();
    for part in model.parts.iter().filter(|_| has_named_parts) {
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
