//! Plain objects and `Map`s, used in place. Any step may run a getter, a trap or a method.
//!
//! A plain object's entries are its own enumerable properties with string keys.

use crate::call::Vm;
use crate::state::Intrinsic;
use crate::sys::{Access, Arg, Attempt, ErrorClass, Js, Key, Property, Tagged, Text};
use crate::value::{Shape, Val};
use primop::meta::Field;
use primop::{Error, ErrorKind, Result};
use rquickjs::atom::PredefinedAtom;

#[derive(Clone, Copy)]
pub(crate) struct Map<'v, 'a> {
    vm: Vm<'a>,
    value: &'v Js<'a>,
    shape: Shape,
}

/// Makes a plain object if all keys are strings, and otherwise a `Map`.
pub(crate) fn new<'a>(vm: Vm<'a>, entries: Vec<(Val<'a>, Val<'a>)>) -> Attempt<Val<'a>> {
    let realm = vm.realm;
    if entries.iter().all(|(key, _)| matches!(key, Val::Text(_))) {
        let object = realm.object()?;
        for (key, value) in entries {
            object.define(
                key.into_js(realm).to_atom()?.key(),
                value.into_js(realm),
                Access::Entry,
            )?;
        }
        return Ok(Val::Held(object, Shape::Plain));
    }
    let class = vm.state.intrinsic(realm, Intrinsic::Map)?;
    if class.is_undefined() {
        return Err(realm.raise(ErrorClass::Type, "keys that are not strings need `Map`"));
    }
    let map = class.construct()?;
    let set = vm.state.intrinsic(realm, Intrinsic::MapSet)?;
    for (key, value) in &entries {
        set.call(map.arg(), &[key.arg(), value.arg()])?;
    }
    Ok(Val::Held(map, Shape::Map))
}

#[inline]
pub(crate) fn new_record<'a>(
    vm: Vm<'a>,
    fields: &'static [Field],
    values: impl Iterator<Item = Val<'a>>,
) -> Attempt<Val<'a>> {
    let object = vm.realm.object()?;
    for (key, value) in vm.state.keys_of(vm.realm, fields)?.iter().zip(values) {
        object.define(key, value.into_js(vm.realm), Access::Entry)?;
    }
    Ok(Val::Held(object, Shape::Plain))
}

/// Whether a property can have this key without another key of the map being mistaken for it.
fn names_a_property(key: &Val<'_>) -> bool {
    matches!(key, Val::Text(_) | Val::Int(_) | Val::Float(_) | Val::BigInt(..))
}

impl<'v, 'a> Map<'v, 'a> {
    #[inline]
    pub(crate) fn of(vm: Vm<'a>, value: &'v Val<'a>) -> Result<Self> {
        match value {
            Val::Held(value, shape) => Ok(Self { vm, value, shape: *shape }),
            _ => Err(Error::new(ErrorKind::Unsupported, "this value has no entries")),
        }
    }

    pub(crate) fn len(self) -> Result<usize> {
        self.vm.step(|| match self.shape {
            Shape::Map => self.size(),
            _ => Ok(self.value.own_keys(false)?.iter().len()),
        })
    }

    /// A subclass's own `size` is not asked, since it could claim more than memory holds.
    fn size(self) -> Attempt<usize> {
        let getter = self.vm.state.intrinsic(self.vm.realm, Intrinsic::MapSize)?;
        let Tagged::Int(size) = getter.call(self.value.arg(), &[])?.tagged() else { return Ok(0) };
        Ok(size.try_into().unwrap_or(0))
    }

    pub(crate) fn entries(self) -> Result<Vec<(Val<'a>, Val<'a>)>> {
        let (vm, mut entries) = (self.vm, Vec::new());
        vm.step(|| {
            if self.shape != Shape::Map {
                let keys = self.value.own_keys(false)?;
                entries.reserve_exact(keys.iter().len());
                for key in keys.iter() {
                    let name = Val::Text(Text::new(key.to_js(vm.realm)?));
                    entries.push((name, vm.read(self.value.get(key)?)));
                }
                return Ok(entries);
            }
            let iterator = self.value.call_method(vm.realm.atom("entries")?.key(), &[])?;
            let next = iterator.get(PredefinedAtom::Next.into())?;
            // The size bounds a subclass's iterator that never ends.
            for _ in 0..self.size()? {
                let pair = next.call(iterator.arg(), &[])?.get(PredefinedAtom::Value.into())?;
                if !pair.is_object() {
                    break;
                }
                entries.push((vm.read(pair.item(0)?), vm.read(pair.item(1)?)));
            }
            Ok(entries)
        })
    }

    /// Calls `found` for each field, and tells whether those are all of the keys.
    #[inline]
    pub(crate) fn fields(
        self,
        fields: &'static [Field],
        mut found: impl FnMut(usize, Val<'a>),
    ) -> Result<bool> {
        let vm = self.vm;
        if self.shape == Shape::Map {
            for (key, value) in self.entries()? {
                let name = if let Val::Text(key) = &key { key.as_str().ok() } else { None };
                let index = fields.iter().position(|field| Some(field.name()) == name);
                let Some(index) = index else { return Ok(false) };
                found(index, value);
            }
            return Ok(true);
        }
        vm.step(|| {
            let wanted = vm.state.keys_of(vm.realm, fields)?;
            for key in self.value.own_keys(false)?.iter() {
                let Some(index) = wanted.iter().position(|it| it == key) else { return Ok(false) };
                found(index, vm.read(self.value.get(key)?));
            }
            Ok(true)
        })
    }

    #[inline]
    pub(crate) fn field(self, name: &str) -> Result<Option<Val<'a>>> {
        let realm = self.vm.realm;
        let found = self.vm.step(|| match self.shape {
            Shape::Map => self.lookup(realm.string(name)?.arg()),
            _ => self.own(realm.atom(name)?.key()),
        });
        Ok(found?.map(|value| self.vm.read(value)))
    }

    pub(crate) fn get(self, key: &Val<'a>) -> Result<Option<Val<'a>>> {
        let realm = self.vm.realm;
        let found = self.vm.step(|| match self.shape {
            Shape::Map => self.lookup(key.arg()),
            _ if names_a_property(key) => self.own(key.arg().to_js(realm).to_atom()?.key()),
            _ => Ok(None),
        });
        Ok(found?.map(|value| self.vm.read(value)))
    }

    fn lookup(self, key: Arg<'_>) -> Attempt<Option<Js<'a>>> {
        let value = self.value.call_method(PredefinedAtom::Getter.into(), &[key])?;
        let is_there = !value.is_undefined() || {
            let has = self.value.call_method(PredefinedAtom::Has.into(), &[key])?;
            matches!(has.tagged(), Tagged::Bool(true))
        };
        Ok(is_there.then_some(value))
    }

    #[inline]
    fn own(self, key: Key<'_>) -> Attempt<Option<Js<'a>>> {
        match self.value.own_property(key)? {
            Some(Property::Data { value, .. }) if self.shape == Shape::Plain => Ok(Some(value)),
            Some(_) => self.value.get(key).map(Some),
            None => Ok(None),
        }
    }

    pub(crate) fn insert(self, key: Val<'a>, value: Val<'a>) -> Result<()> {
        let realm = self.vm.realm;
        if self.shape == Shape::Map {
            let (set, entry) = (PredefinedAtom::Setter.into(), [key.arg(), value.arg()]);
            return self.vm.step(|| self.value.call_method(set, &entry).map(drop));
        } else if !names_a_property(&key) {
            let kind = key.peek().kind().name();
            let detail = format!("{kind} is no property name; only a Map takes keys of any type");
            return Err(Error::new(ErrorKind::Unsupported, detail));
        }
        self.vm.step(|| self.put(key.into_js(realm).to_atom()?.key(), value.into_js(realm)))
    }

    #[inline]
    pub(crate) fn set_field(self, name: &str, value: Val<'a>) -> Result<()> {
        let realm = self.vm.realm;
        if self.shape == Shape::Map {
            return self.insert(Val::Text(Text::new(self.vm.check(realm.string(name))?)), value);
        }
        self.vm.step(|| self.put(realm.atom(name)?.key(), value.into_js(realm)))
    }

    /// Assigning a new key would run an inherited setter, but a proxy expects its `set` trap.
    #[inline]
    fn put(self, key: Key<'_>, value: Js<'a>) -> Attempt<()> {
        let is_trapped =
            self.shape == Shape::LikePlain && key != PredefinedAtom::UnderscoreProto.into();
        if is_trapped || self.value.has_own(key)? {
            self.value.set(key, value)
        } else {
            self.value.define(key, value, Access::Entry)
        }
    }

    pub(crate) fn remove(self, key: &Val<'a>) -> Result<Option<Val<'a>>> {
        let Some(old) = self.get(key)? else { return Ok(None) };
        let (realm, key) = (self.vm.realm, key.arg());
        self.vm.step(|| match self.shape {
            Shape::Map => self.value.call_method(PredefinedAtom::Delete.into(), &[key]).map(drop),
            _ => self.value.delete(key.to_js(realm).to_atom()?.key()),
        })?;
        Ok(Some(old))
    }
}
