//! Rejects whatever `expand` could not turn into sound code. What depends on types is left to the
//! traits and constants in `primop::__private`.

use super::model::{Builtin, MAX_CFG_CONDITIONS, Param, Role};
use crate::errors::Errors;
use proc_macro2::{Ident, TokenStream, TokenTree};
use syn::{GenericParam, Safety, Signature};

/// The checks that hold whichever parameters `#[cfg]` leaves.
pub(super) fn item(builtin: &Builtin, errors: &mut Errors) {
    // Inside a group, `Self` has been spelled out.
    let types = builtin.params.iter().map(|param| &param.rust_type).chain([&builtin.rust_returns]);
    if let Some(keyword) = types.clone().find_map(|ty| find(ty.clone(), "Self")) {
        let receiver = builtin.self_param().and_then(|param| param.ident.clone());
        let message = "a member needs `#[builtins]` on its `impl` block; add it";
        errors.at(receiver.unwrap_or(keyword), message);
    }
    let Some(signature) = &builtin.signature else { return constant(builtin, errors) };
    function(signature, errors);
    for ty in types {
        if let Some(keyword) = find(ty.clone(), "impl") {
            errors.at(keyword, "scripts need a type with a name; replace `impl Trait` with one");
        }
    }
    if builtin.rust_returns.to_string() == "!" {
        errors.at(&builtin.rust_returns, "a builtin must return; write `Result<Infallible, E>`");
    }
    builtin.params.iter().for_each(|each| param(each, errors));
    distinct_names(builtin, errors);
    if builtin.is_async() {
        super::asynchronous::check(builtin, errors);
    }
    if builtin.conditions().len() > MAX_CFG_CONDITIONS {
        let message = format!(
            "the parameters are under more than {MAX_CFG_CONDITIONS} different `#[cfg]` \
             conditions; put some on copies of the function instead"
        );
        errors.at(&builtin.ident, message);
    }
}

fn distinct_names(builtin: &Builtin, errors: &mut Errors) {
    let is_renamed = builtin.params.iter().any(|param| param.name.is_some());
    if !is_renamed && builtin.options.rename_all.is_none() {
        return;
    }
    let mut seen = Vec::new();
    for param in builtin.params.iter().filter(|it| it.state.is_none() && it.cfgs.is_empty()) {
        let Some(name) = builtin.param_name(param) else { continue };
        match name.literal() {
            Some(text) if seen.contains(&text) => {
                errors.at(name, format!("the name \"{text}\" is used twice; rename one"));
            }
            text => seen.extend(text),
        }
    }
}

fn constant(builtin: &Builtin, errors: &mut Errors) {
    let options = &builtin.options;
    let role = options.member.as_ref().or(options.is_static.as_ref());
    if let Some(role) = role.filter(|_| !options.is_role_inherited) {
        errors.at(
            role,
            format!("a constant cannot be `{role}`; remove the option, or write a function"),
        );
    }
}

fn function(signature: &Signature, errors: &mut Errors) {
    if let Safety::Unsafe(keyword) = &signature.safety {
        errors.at(
            keyword,
            "a script cannot uphold an `unsafe` contract; wrap this in a safe function",
        );
    }
    let mut generics = signature.generics.params.iter();
    if let Some(generic) = generics.find(|param| !matches!(param, GenericParam::Lifetime(_))) {
        errors.at(
            generic,
            "a builtin cannot be generic; write an overload for each type, or take `ValueView`",
        );
    }
}

fn find(ty: TokenStream, keyword: &str) -> Option<Ident> {
    ty.into_iter().find_map(|token| match token {
        TokenTree::Ident(ident) if ident == keyword => Some(ident),
        TokenTree::Group(group) => find(group.stream(), keyword),
        _ => None,
    })
}

fn param(param: &Param, errors: &mut Errors) {
    if param.state.is_none() && param.rust_type.to_string().replace(' ', "") == "&'staticstr" {
        errors
            .at(&param.rust_type, "an argument lives only for the call; write `&str`, or `String`");
    }
    let for_scripts = param.named.as_ref().or(param.default.as_ref().map(|(attr, _)| attr));
    match (&param.state, for_scripts, &param.named) {
        (Some(_), Some(attr), _) => {
            errors.at(attr, "scripts do not see a `#[state]` parameter; remove this attribute");
        }
        (Some(_), ..) if param.name.is_some() => {
            errors.at(&param.name, "scripts do not see a `#[state]` parameter; remove its name");
        }
        (None, _, Some(named)) if param.ident.is_none() && param.name.is_none() => {
            errors.at(named, "a `#[named]` parameter needs a name; replace its pattern with one");
        }
        _ => {}
    }
}

/// Checks that the parameters suit the kind of member.
pub(super) fn role(builtin: &Builtin, errors: &mut Errors) {
    let (options, role) = (&builtin.options, builtin.role());
    let option = options.is_static.as_ref().or(options.member.as_ref());
    let blamed = option.filter(|_| !options.is_role_inherited).unwrap_or(&builtin.ident);
    let order = builtin.script_order();
    let first = order.first().map(|index| &builtin.params[*index]);
    let has_receiver = first.is_some_and(|first| first.is_positional() && first.default.is_none());
    let has_self = builtin.self_param().is_some_and(|param| param.state.is_none());
    let may_wait = matches!(role, Role::Function | Role::Method | Role::Static)
        && options.iter_keyword().is_none();
    let message = match role {
        _ if builtin.is_async() && !may_wait => {
            "scripts cannot wait for a property, an operator or a loop; make this a plain method"
        }
        Role::Function | Role::Constant => return,
        _ if options.is_constructor() && (has_self || role != Role::Static) => {
            "a constructor is a plain function with no receiver; remove `constructor`"
        }
        _ if options.is_constructor() && builtin.is_async() => {
            "scripts cannot wait for a constructor; make this a plain static method"
        }
        Role::Static | Role::StaticGetter if has_self => {
            "a static member has no receiver; remove `static` or `self`"
        }
        Role::Static | Role::StaticGetter if !builtin.has_owner() => {
            "a static member needs an owner; add `owner = \"Type\"`, or move it into a \
             `#[builtins] impl`"
        }
        Role::StaticGetter if !order.is_empty() => {
            "a static getter takes no arguments; remove them"
        }
        Role::Static | Role::StaticGetter => return,
        _ if options.is_static.is_some() => "only functions and getters can be `static`; remove it",
        _ if !has_receiver => "a member's first argument is its receiver; add a required parameter",
        Role::Getter if order.len() > 1 => "a getter takes only its receiver; make this a `method`",
        Role::Method if options.iter_keyword().is_some() && order.len() > 1 => {
            "a loop passes only the receiver to an `iter` method; make this a plain `method`"
        }
        Role::Setter if order.len() != 2 => {
            "a setter takes its receiver and one value; change the parameters"
        }
        Role::Operator if options.name.is_none() => {
            "an operator needs its symbol; write `operator = \"+\"`"
        }
        _ => return,
    };
    errors.at(blamed, message);
}
