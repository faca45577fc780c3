//! What `object[key]` means when no member has that name.

use crate::call::{Bound, Role};
use crate::error;
use crate::state::State;
use crate::sys::{
    Access, Arg, Attempt, ErrorClass, Fallback, Js, Key, Property, Realm, Tagged, Text,
};
use crate::value::Val;
use primop::embed::Callee;
use primop::{IntoValue, Type};
use rquickjs::atom::PredefinedAtom;
use std::rc::Rc;

pub(super) struct Index {
    state: Rc<State>,
    get: Option<Bound>,
    set: Option<Bound>,
    /// JavaScript makes every key a string, so the operators' types tell what was meant.
    takes_numbers: bool,
    takes_text: bool,
}

impl Index {
    pub(super) fn new(state: &Rc<State>, get: Option<&Callee>, set: Option<&Callee>) -> Self {
        let takes = |key| get.iter().chain(&set).any(|operator| operator.may_take(1, key));
        let bind = |operator: &Callee| Bound::new(state, operator.clone(), Role::Member);
        Self {
            state: state.clone(),
            get: get.map(bind),
            set: set.map(bind),
            takes_numbers: takes(<i64 as IntoValue>::TYPE) || takes(Type::Float),
            takes_text: takes(Type::Str),
        }
    }

    /// The key as an operand, unless it can only name a property.
    #[inline]
    fn operand<'a>(
        &self,
        realm: Realm<'a>,
        key: Key<'_>,
        index: Option<u32>,
    ) -> Attempt<Option<Val<'a>>> {
        if let Some(index) = index.filter(|_| self.takes_numbers) {
            return Ok(Some(Val::Int(index.into())));
        }
        let name = key.to_js(realm)?;
        if matches!(name.tagged(), Tagged::Symbol) {
            return Ok(None);
        }
        let name = Text::new(name);
        let number = self.takes_numbers.then(|| number(realm, name.as_str().ok()?)).flatten();
        Ok(number.map(Val::Float).or(self.takes_text.then_some(Val::Text(name))))
    }
}

/// The number that JavaScript writes as this text.
fn number(realm: Realm<'_>, text: &str) -> Option<f64> {
    text.parse().ok().filter(|&number| Text::new(realm.float(number)).as_str() == Ok(text))
}

/// The property that the prototypes beyond `base` have.
#[inline]
fn inherited<'a>(realm: Realm<'a>, base: Arg<'a>, key: Key<'_>) -> Attempt<Option<Property<'a>>> {
    let mut holder = base.to_js(realm).prototype()?;
    // A proxy can make the chain a circle.
    for _ in 0..1000 {
        if !holder.is_object() {
            return Ok(None);
        } else if let Some(property) = holder.own_property(key)? {
            return Ok(Some(property));
        }
        holder = holder.prototype()?;
    }
    Err(realm.raise(ErrorClass::Range, "the chain of prototypes is too long"))
}

impl Fallback for Index {
    fn get<'a>(
        &'a self,
        realm: Realm<'a>,
        own: Arg<'a>,
        this: Arg<'a>,
        key: Key<'a>,
    ) -> Attempt<Js<'a>> {
        let index = key.index(realm);
        match index.map_or_else(|| inherited(realm, own, key), |_| Ok(None))? {
            Some(Property::Data { value, .. }) => return Ok(value),
            Some(Property::Accessor { getter, .. }) if getter.is_undefined() => return Ok(getter),
            Some(Property::Accessor { getter, .. }) => return getter.call(this, &[]),
            None => {}
        }
        let Some(get) = self.get.as_ref().filter(|_| self.state.heap.is_wrapper(this)) else {
            return Ok(realm.undefined());
        };
        let Some(operand) = self.operand(realm, key, index)? else { return Ok(realm.undefined()) };
        match get.call(realm, &[get.read(realm, 0, this), operand]) {
            // Every promise asks its value for `then`.
            Err(raised) if key == PredefinedAtom::Then.into() => {
                error::catchable(realm, raised).map(|_| realm.undefined())
            }
            result => result,
        }
    }

    fn set<'a>(
        &'a self,
        realm: Realm<'a>,
        own: Arg<'a>,
        this: Arg<'a>,
        (key, value): (Key<'a>, Arg<'a>),
    ) -> Attempt<()> {
        let refuse = |why| Err(realm.raise(ErrorClass::Type, why));
        let index = key.index(realm);
        match index.map_or_else(|| inherited(realm, own, key), |_| Ok(None))? {
            Some(Property::Accessor { setter, .. }) if !setter.is_undefined() => {
                return setter.call(this, &[value]).map(drop);
            }
            Some(Property::Accessor { .. } | Property::Data { is_writable: false, .. }) => {
                return refuse("this property is read-only");
            }
            _ => {}
        }
        let is_wrapper = self.state.heap.is_wrapper(this);
        let operand = if is_wrapper { self.operand(realm, key, index)? } else { None };
        match (operand, &self.set) {
            (Some(operand), Some(set)) => {
                let args = [set.read(realm, 0, this), operand, set.read(realm, 2, value)];
                set.call(realm, &args).map(drop)
            }
            (Some(_), None) => refuse("the items of this object are read-only"),
            _ => this.to_js(realm).define(key, value.to_js(realm), Access::Entry),
        }
    }
}
