//! What `object[key]` means when no member has that name.

use crate::error;
use crate::ffi::{
    Access, Arg, Attempt, ErrorClass, Fallback, Js, Key, Property, Realm, Tagged, Text,
};
use crate::invoke::{Bound, Role};
use crate::state::State;
use crate::value::Val;
use crate::vm::Vm;
use primop::Type;
use primop::embed::Callee;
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

fn takes(ty: Type, is_wanted: fn(Type) -> bool, depth: usize) -> bool {
    match ty {
        Type::Any => true,
        Type::Optional(inner) => takes(*inner, is_wanted, depth),
        // A union may contain itself.
        Type::Union(union) => {
            depth < 4 && union.members().iter().any(|it| takes(*it, is_wanted, depth + 1))
        }
        other => is_wanted(other),
    }
}

impl Index {
    pub(super) fn new(state: &Rc<State>, operators: [Option<&Callee>; 2]) -> Self {
        let any_takes = |is_wanted| {
            let entries = operators.into_iter().flatten().flat_map(Callee::entries);
            let mut keys = entries.filter_map(|entry| entry.signature().param_at(1));
            keys.any(|key| takes(key.ty(), is_wanted, 0))
        };
        let [get, set] = operators.map(|it| it.map(|it| Bound::new(state, it, Role::Member)));
        Self {
            state: state.clone(),
            get,
            set,
            takes_numbers: any_takes(|ty| matches!(ty, Type::Int(_) | Type::Float)),
            takes_text: any_takes(|ty| matches!(ty, Type::Str | Type::Char | Type::Choice(_))),
        }
    }

    /// The key as an operand, unless it can only name a property.
    #[inline]
    fn operand<'a>(&self, realm: Realm<'a>, key: Key<'_>) -> Attempt<Option<Val<'a>>> {
        if let Some(index) = key.index().filter(|_| self.takes_numbers) {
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

    #[inline]
    fn receiver<'a>(&self, realm: Realm<'a>, this: Arg<'a>) -> Option<Val<'a>> {
        self.state.wrappers.recognize(this.to_js(realm)).ok().map(Val::Object)
    }
}

/// The number that JavaScript writes as this text.
fn number(realm: Realm<'_>, text: &str) -> Option<f64> {
    text.parse().ok().filter(|&number| Text::new(realm.float(number)).as_str() == Ok(text))
}

/// The property that the prototypes beyond `base` have. None of them has an index.
#[inline]
fn inherited<'a>(realm: Realm<'a>, base: Arg<'a>, key: Key<'_>) -> Attempt<Option<Property<'a>>> {
    if key.index().is_some() {
        return Ok(None);
    }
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
        match inherited(realm, own, key)? {
            Some(Property::Data { value, .. }) => return Ok(value),
            Some(Property::Accessor { getter, .. }) if getter.is_undefined() => return Ok(getter),
            Some(Property::Accessor { getter, .. }) => return getter.call(this, &[]),
            None => {}
        }
        let (Some(get), Some(this)) = (&self.get, self.receiver(realm, this)) else {
            return Ok(realm.undefined());
        };
        let Some(operand) = self.operand(realm, key)? else { return Ok(realm.undefined()) };
        match get.call(realm, &[this, operand]).open(realm) {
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
        match inherited(realm, own, key)? {
            Some(Property::Accessor { setter, .. }) if !setter.is_undefined() => {
                return setter.call(this, &[value]).map(drop);
            }
            Some(Property::Accessor { .. } | Property::Data { is_writable: false, .. }) => {
                return refuse("this property is read-only");
            }
            _ => {}
        }
        let receiver = self.receiver(realm, this);
        let is_indexed = receiver.is_some() && (self.takes_numbers || self.takes_text);
        let operand = if is_indexed { self.operand(realm, key)? } else { None };
        match (receiver, operand, &self.set) {
            (Some(this), Some(operand), Some(set)) => {
                let value = Vm { realm, state: &self.state }.read_arg(value);
                set.call(realm, &[this, operand, value]).open(realm).map(drop)
            }
            (_, Some(_), _) => refuse("the items of this object are read-only"),
            (receiver, ..) => {
                if let Some(Val::Object(wrapper)) = &receiver {
                    wrapper.make_personal();
                }
                this.to_js(realm).define(key, value.to_js(realm), Access::Entry)
            }
        }
    }
}
