//! Modules whose exports are the properties of an object.

use crate::call::Vm;
use crate::state::State;
use crate::sys::{self, Attempt, Js, ObjectKind, Property, Raised, Realm, Text};
use primop::{Error, ErrorKind};
use rquickjs::module::{Declarations, Exports, ModuleDef};
use rquickjs::{Ctx, Module, Object, Result};

/// QuickJS would keep to the first module of a name, and ignore the second.
pub(crate) fn check_name(ctx: &Ctx<'_>, name: &str) -> primop::Result<()> {
    let state = sys::attached::<State>(Realm::of(ctx));
    if state.is_some_and(|state| state.modules.borrow().contains_key(name)) {
        let detail = format!("the module `{name}` is installed already");
        return Err(Error::new(ErrorKind::Registry, detail));
    }
    Ok(())
}

pub(crate) fn declare<'js>(name: &str, exports: &Object<'js>) -> Result<Module<'js>> {
    let realm = Realm::of(exports.ctx());
    let state = State::find_or_add(realm).map_err(thrown)?;
    let root =
        state.heap.keep(realm.adopt(exports).unwrap_or(realm.undefined())).map_err(thrown)?;
    state.modules.borrow_mut().insert(name.to_owned(), root);
    Module::declare_def::<Installed, _>(exports.ctx().clone(), name)
}

fn thrown(_: Raised) -> rquickjs::Error {
    rquickjs::Error::Exception
}

/// The object that holds a module's exports, and their names.
fn contents<'a>(module: &'a Module<'_>) -> Result<(Js<'a>, Vec<String>)> {
    let (realm, name) = (Realm::of(module.ctx()), module.name::<String>()?);
    let state = State::find_or_add(realm).map_err(thrown)?;
    let modules = state.modules.borrow();
    let root = modules.get(&name).ok_or(rquickjs::Error::Unknown)?;
    let (holder, mut names) = (state.heap.get(realm, root).map_err(thrown)?, Vec::new());
    for key in holder.own_keys(true).map_err(thrown)?.iter() {
        let name = Text::new(key.to_js(realm).map_err(thrown)?);
        // A builtin of that name is also there as `default_`.
        names.extend(name.as_str().ok().filter(|name| *name != "default").map(str::to_owned));
    }
    Ok((holder, names))
}

/// An export is one value for all who import it, so a constant's arrays and objects are frozen.
fn export<'a>(vm: Vm<'a>, holder: &Js<'a>, name: &str) -> Attempt<Js<'a>> {
    let name = holder.realm().atom(name)?;
    let Some(Property::Accessor { getter, .. }) = holder.own_property(name.key())? else {
        return holder.get(name.key());
    };
    let value = match vm.state.functions.body_of(&getter) {
        Some(bound) => vm.constant(bound.callee())?,
        None => holder.get(name.key())?,
    };
    let mut parts = vec![value.clone()];
    while let Some(part) = parts.pop() {
        if part.is_object()
            && matches!(vm.state.heap.kind_of(&part), ObjectKind::Array | ObjectKind::Plain)
        {
            for key in part.own_keys(false)?.iter() {
                parts.push(part.get(key)?);
            }
            part.freeze()?;
        }
    }
    Ok(value)
}

struct Installed;

impl ModuleDef for Installed {
    fn declare<'js>(declarations: &Declarations<'js>) -> Result<()> {
        let (_, names) = contents(declarations.module())?;
        names.into_iter().try_for_each(|name| declarations.declare(name).map(drop))?;
        declarations.declare("default").map(drop)
    }

    fn evaluate<'js>(ctx: &Ctx<'js>, exports: &Exports<'js>) -> Result<()> {
        let (holder, names) = contents(exports.module())?;
        let state = &State::find_or_add(holder.realm()).map_err(thrown)?;
        for name in names {
            let value =
                export(Vm { realm: holder.realm(), state }, &holder, &name).map_err(thrown)?;
            exports.export(name, value.into_value(ctx))?;
        }
        exports.export("default", holder.into_value(ctx)).map(drop)
    }
}
