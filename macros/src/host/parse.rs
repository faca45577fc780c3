use super::{Model, Own, Role, Variant};
use crate::attrs::{Text, expect_equals, parse_crate, parse_options, unknown_option};
use crate::builtin::adapt::ungrouped;
use crate::errors::Errors;
use crate::tokens::replace_self;
use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, quote};
use syn::parse::ParseStream;
use syn::{Attribute, Data, DeriveInput, Error, GenericArgument, PathArguments, Result, Type};

pub(super) fn model<'a>(input: &'a DeriveInput, errors: &mut Errors) -> Option<Model<'a>> {
    let Data::Enum(data) = &input.data else {
        errors.at(
            &input.ident,
            "`Host` is derived for an enum; implement it by hand for any other type",
        );
        return None;
    };
    let (ident, generics) = (&input.ident, input.generics.split_for_impl().1);
    let spell = |ty: &Type| replace_self(ty.to_token_stream(), &quote!(#ident #generics));
    let mut model = Model {
        input,
        crate_path: None,
        vm: None,
        value: None,
        whole_floats: false,
        nil_is_absent: false,
        variants: Vec::new(),
    };
    errors.take(options(&input.attrs, |key, rest| {
        let ty = |example| expect_equals(key, rest, example).and_then(|()| rest.parse());
        match key.to_string().as_str() {
            "crate" => model.crate_path = Some(parse_crate(key, rest)?),
            "vm" => model.vm = Some(spell(&ty("Machine")?)),
            "value" => model.value = Some(spell(&ty("Rc<Self>")?)),
            "whole_floats" => model.whole_floats = true,
            "nil_is_absent" => model.nil_is_absent = true,
            _ => {
                let known = "`vm`, `value`, `whole_floats`, `nil_is_absent` or `crate`";
                return Err(unknown_option(key, known));
            }
        }
        Ok(())
    }));
    for variant in &data.variants {
        let only = variant.fields.iter().next().filter(|_| variant.fields.len() == 1);
        let role = role(variant, only.map(|field| &field.ty), &spell)
            .and_then(|role| check(&role, &variant.ident, &model).map(|()| role));
        let role =
            errors.take(role).unwrap_or(Role::Opaque(Text::of(&variant.ident, str::to_owned)));
        if let (Role::Payload, Some(field), None) = (&role, only, &model.value) {
            model.value = pointer_in_collection(&field.ty, ident).map(spell);
        }
        let field = variant.fields.members().next().zip(only.map(|field| spell(&field.ty)));
        model.variants.push(Variant { ident: variant.ident.clone(), field, role });
    }
    Some(model)
}

fn options(
    attrs: &[Attribute],
    mut option: impl FnMut(&Ident, ParseStream<'_>) -> Result<()>,
) -> Result<()> {
    let mut ours = attrs.iter().filter(|attr| attr.path().is_ident("primop"));
    ours.try_for_each(|attr| {
        attr.parse_args_with(|rest: ParseStream<'_>| parse_options(rest, &mut option))
    })
}

fn role(
    variant: &syn::Variant,
    only: Option<&Type>,
    spell: &dyn Fn(&Type) -> TokenStream,
) -> Result<Role> {
    let (mut mark, mut apply, mut name, mut foreign) = (None::<Ident>, None, None, None);
    options(&variant.attrs, |key, rest| {
        match key.to_string().as_str() {
            "name" => name = Some((key.clone(), Text::parse_name(key, rest)?)),
            "foreign" => foreign = Some(key.clone()),
            "nil" | "function" | "own" | "opaque" => {
                if let Some(other) = mark.replace(key.clone()) {
                    let message =
                        format!("a variant is `{other}` or `{key}`, not both; remove one");
                    return Err(Error::new(key.span(), message));
                }
                if key == "function" {
                    expect_equals(key, rest, "apply")?;
                    apply = Some(rest.parse()?);
                }
            }
            _ => {
                let known = "`nil`, `function`, `own`, `opaque`, `name` or `foreign`";
                return Err(unknown_option(key, known));
            }
        }
        Ok(())
    })?;
    let is = |wanted: &str| mark.as_ref().is_some_and(|mark| mark == wanted);
    let refuse = |at: &Ident, message: &str| Err(Error::new(at.span(), message));
    if let Some(key) = foreign.as_ref().filter(|_| !is("own")) {
        return refuse(key, "`foreign` describes an own type; write `own, foreign`");
    }
    if let Some((key, _)) = name.as_ref().filter(|_| !is("own") && !is("opaque")) {
        return refuse(
            key,
            "only an `own` or `opaque` variant has a name; a dialect names the other kinds",
        );
    }
    let (ident, name) = (&variant.ident, name.map(|(_, name)| name));
    match (apply, only) {
        (Some(apply), _) => Ok(Role::Function(apply)),
        _ if is("nil") && variant.fields.is_empty() => Ok(Role::Nil),
        _ if is("nil") => refuse(ident, "nil holds nothing; remove the fields"),
        _ if is("opaque") => Ok(Role::Opaque(name.unwrap_or(Text::of(ident, str::to_owned)))),
        (_, Some(ty)) if is("own") => {
            let inner = pointee(ty).unwrap_or(ty);
            Ok(Role::Own(Own {
                ty: spell(inner),
                is_behind_pointer: pointee(ty).is_some(),
                is_foreign: foreign.is_some() || is_from_std(inner),
                name: name.unwrap_or(Text::of(plain_name(inner).unwrap_or(ident), str::to_owned)),
            }))
        }
        _ if is("own") => refuse(
            ident,
            "an `own` variant has one field, whose type builtins name; gather the data in a struct",
        ),
        (_, Some(_)) => Ok(Role::Payload),
        _ => refuse(
            ident,
            "primop cannot tell what this variant is, since it has not just one field; mark it \
             `#[primop(nil)]`, `#[primop(function = ...)]` or `#[primop(opaque)]`",
        ),
    }
}

/// Compares a variant with the enum and with the variants before it.
fn check(role: &Role, ident: &Ident, model: &Model<'_>) -> Result<()> {
    let Role::Own(own) = role else { return Ok(()) };
    let is_same = |other: &&Variant| matches!(&other.role, Role::Own(it) if it.ty.to_string() == own.ty.to_string());
    let message = match model.variants.iter().find(is_same) {
        Some(Variant { ident, .. }) => {
            format!(
                "`{ident}` holds this type too, so a result could be either; give one a newtype"
            )
        }
        None if !model.input.generics.params.is_empty() => {
            "builtins cannot name the types of an enum with parameters; mark this `opaque`".into()
        }
        None => return Ok(()),
    };
    Err(Error::new(ident.span(), message))
}

/// The name of a type that is a path, and the types among its arguments.
fn split(ty: &Type) -> Option<(&Ident, Vec<&Type>)> {
    let Type::Path(path) = ungrouped(ty) else { return None };
    let last = path.path.segments.last()?;
    let PathArguments::AngleBracketed(arguments) = &last.arguments else {
        return Some((&last.ident, Vec::new()));
    };
    let types = arguments.args.iter().filter_map(|argument| match argument {
        GenericArgument::Type(ty) => Some(ty),
        _ => None,
    });
    Some((&last.ident, types.collect()))
}

fn is_one_of(ident: &Ident, names: &str) -> bool {
    names.split(' ').any(|name| ident == name)
}

/// The sized type inside a `Box`, `Rc` or `Arc`.
fn pointee(ty: &Type) -> Option<&Type> {
    let (name, arguments) = split(ty)?;
    let is_sized = |inner: &&Type| split(inner).is_some_and(|(name, _)| name != "str");
    arguments.first().copied().filter(|_| is_one_of(name, "Box Rc Arc")).filter(is_sized)
}

/// Whether a type is written as an `Rc` or an `Arc`.
pub(super) fn is_counted(ty: &TokenStream) -> bool {
    let ty = syn::parse2(ty.clone()).ok();
    ty.as_ref().and_then(split).is_some_and(|(name, _)| is_one_of(name, "Rc Arc"))
}

const PRELUDE: &str =
    "bool char f32 f64 i8 i16 i32 i64 i128 isize u8 u16 u32 u64 u128 usize String";

/// Whether the spelling shows that a type is not the user's own.
fn is_from_std(ty: &Type) -> bool {
    let Type::Path(path) = ungrouped(ty) else { return true };
    let first = &path.path.segments[0].ident;
    is_one_of(first, PRELUDE)
        || is_one_of(first, "std core alloc Vec Option Box Rc Arc Cell RefCell Mutex RwLock")
}

/// A type's name, if that says more than its variant's does.
fn plain_name(ty: &Type) -> Option<&Ident> {
    split(ty)
        .filter(|(name, arguments)| arguments.is_empty() && !is_one_of(name, PRELUDE))
        .map(|it| it.0)
}

/// The `Rc` or `Arc` of the enum that a collection has as its items.
fn pointer_in_collection<'t>(ty: &'t Type, name: &Ident) -> Option<&'t Type> {
    let is_enum = |ty| split(ty).is_some_and(|(it, _)| it == name || it == "Self");
    let inside = match ungrouped(ty) {
        Type::Slice(slice) => vec![&*slice.elem],
        _ => split(ty)?.1,
    };
    inside.into_iter().find_map(|inner| match pointee(inner) {
        Some(it) if is_enum(it) && is_counted(&inner.to_token_stream()) => Some(inner),
        _ => pointer_in_collection(inner, name),
    })
}
