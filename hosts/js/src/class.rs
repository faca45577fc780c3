//! The prototypes of Rust objects.

use crate::invoke::{self, Role};
use crate::state::{Intrinsic, State};
use crate::{ffi, property};
use primop::embed::{Callee, ClassLayout};
use primop::meta::Class;
use primop::{Error, ErrorKind, Function};
use rquickjs::atom::PredefinedAtom;
use rquickjs::{Ctx, IntoJs, Object, Result, Value};
use std::rc::Rc;

/// Makes the prototype that all classes share, by which an object prints as its literal.
pub(crate) fn base_prototype<'js>(ctx: &Ctx<'js>, state: &Rc<State>) -> Result<Object<'js>> {
    let literal = Function::new(|_, args| match args.first() {
        Some(object @ primop::Value::Object(_)) => Ok(object.to_string().into()),
        _ => Err(Error::new(ErrorKind::Type, "`this` is not a Rust object")),
    });
    let to_string = invoke::native(ctx, state, "toString", &literal.into(), Role::Member)?;
    let base = Object::new(ctx.clone())?;
    property::define(&base, "toString", &to_string)?;
    Ok(base)
}

/// A class's prototype, which is made on first use.
pub(crate) fn prototype<'js>(
    ctx: &Ctx<'js>,
    state: &State,
    class: &'static Class,
) -> Result<Value<'js>> {
    if let Some((_, root)) = state.prototypes.borrow().iter().find(|(own, _)| *own == class) {
        return state.rooted(ctx, root);
    }
    let base: Object<'js> = state.intrinsic(ctx, Intrinsic::Base)?;
    let prototype = Object::new_proto(ctx.clone(), Some(&base))?;
    let tag = PredefinedAtom::SymbolToStringTag;
    property::define_constant(&prototype, tag, &class.name().into_js(ctx)?)?;
    let root = state.root(&prototype)?;
    state.prototypes.borrow_mut().push((class, root));
    Ok(prototype.into_value())
}

pub(crate) fn wrap<'js>(
    ctx: &Ctx<'js>,
    state: &State,
    object: primop::Object,
) -> Result<Value<'js>> {
    match state.wrappers.find(ctx, &object) {
        Some(wrapper) => Ok(wrapper),
        None => state.wrappers.wrap(&prototype(ctx, state, object.class())?, object),
    }
}

pub(crate) fn add_members(ctx: &Ctx<'_>, state: &Rc<State>, layout: &ClassLayout) -> Result<()> {
    let prototype = Object::from_value(prototype(ctx, state, layout.class())?)?;
    for member in layout.members() {
        let native = |callee: Option<&Callee>| {
            callee.map(|it| invoke::native(ctx, state, member.name(), it, Role::Member)).transpose()
        };
        let method = native(member.method().or(member.operator()))?;
        let (getter, setter) = (native(member.getter())?, native(member.setter())?);
        for name in [member.name()].into_iter().chain(member.identifier()) {
            match &method {
                Some(method) => property::define(&prototype, name, method)?,
                None => ffi::define_accessor(&prototype, name, [getter.as_ref(), setter.as_ref()])?,
            }
        }
    }
    Ok(())
}
