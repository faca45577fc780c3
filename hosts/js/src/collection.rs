//! Arrays, plain objects and `Map`s, used in place. Any step may run a getter, a trap or a method.

use crate::state::{Intrinsic, Vm};
use crate::value::{Held, Shape};
use crate::{ffi, property};
use rquickjs::function::{Constructor, IntoArgs, This};
use rquickjs::{Exception, FromJs, Function, Object, Result, Value};

type Entries<'js> = Vec<(Value<'js>, Value<'js>)>;

fn call_method<'js, R: FromJs<'js>>(
    object: &Object<'js>,
    name: &str,
    args: impl IntoArgs<'js>,
) -> Result<R> {
    let mut all = rquickjs::function::Args::new(object.ctx().clone(), args.num_args());
    all.this(object.clone())?;
    args.into_args(&mut all)?;
    object.get::<_, Function<'js>>(name)?.call_arg(all)
}

/// Whether a property can have this key without another key of the map being mistaken for it.
fn names_a_property(key: &Value<'_>) -> bool {
    key.is_string() || key.is_number()
}

impl<'js> Vm<'js> {
    pub(crate) fn splice(
        &self,
        array: &Value<'js>,
        index: usize,
        new: Option<Value<'js>>,
    ) -> Result<()> {
        let splice: Function<'js> = self.state.intrinsic(array.ctx(), Intrinsic::Splice)?;
        let (array, index) = (This(array.clone()), index as f64);
        match new {
            Some(new) => splice.call((array, index, 0, new)),
            None => splice.call((array, index, 1)),
        }
    }

    /// Makes a plain object if all keys are strings, and otherwise a `Map`.
    pub(crate) fn new_map(&self, entries: Entries<'js>) -> Result<(Value<'js>, Shape<'js>)> {
        let ctx = self.realm.ctx();
        if entries.iter().all(|(key, _)| key.is_string()) {
            let object = Object::new(ctx)?;
            entries
                .into_iter()
                .try_for_each(|(key, it)| property::define_entry(&object, key, it))?;
            return Ok((object.into_value(), Shape::Plain));
        }
        let constructor: Option<Constructor<'js>> = self.state.intrinsic(&ctx, Intrinsic::Map)?;
        let lacking = || Exception::throw_type(&ctx, "keys that are not strings need `Map`");
        let map: Object<'js> = constructor.ok_or_else(lacking)?.construct(())?;
        entries.into_iter().try_for_each(|entry| call_method::<()>(&map, "set", entry))?;
        Ok((map.into_value(), Shape::Map))
    }
}

/// A plain object's entries are its own enumerable properties with string keys.
impl<'js> Held<'js> {
    fn object(&self) -> Result<(Object<'js>, bool)> {
        Ok((Object::from_value(self.value.clone())?, matches!(self.shape, Shape::Map)))
    }

    /// A subclass's own `size` is not asked, since it could claim more than memory holds.
    pub(crate) fn count(&self, vm: &Vm<'js>) -> Result<usize> {
        match self.object()? {
            (map, true) => {
                let size: Function<'js> = vm.state.intrinsic(map.ctx(), Intrinsic::MapSize)?;
                size.call((This(map),))
            }
            (object, false) => object
                .keys::<rquickjs::Atom<'js>>()
                .try_fold(0, |count, key| key.map(|_| count + 1)),
        }
    }

    pub(crate) fn entries(&self, vm: &Vm<'js>) -> Result<Entries<'js>> {
        let (object, is_map) = self.object()?;
        if !is_map {
            let entry =
                |it: Result<(rquickjs::String<'js>, _)>| it.map(|(key, it)| (key.into_value(), it));
            return object.props().map(entry).collect();
        }
        let (iterator, mut entries) =
            (call_method::<Object<'js>>(&object, "entries", ())?, Vec::new());
        // The size bounds a subclass's iterator that never ends.
        for _ in 0..self.count(vm)? {
            let step: Object<'js> = call_method(&iterator, "next", ())?;
            let Some(pair) = step.get::<_, Option<Object<'js>>>("value")? else { break };
            entries.push((pair.get(0)?, pair.get(1)?));
        }
        Ok(entries)
    }

    pub(crate) fn get(&self, key: &Value<'js>) -> Result<Option<Value<'js>>> {
        match self.object()? {
            (map, true) => {
                let has: bool = call_method(&map, "has", (key.clone(),))?;
                has.then(|| call_method(&map, "get", (key.clone(),))).transpose()
            }
            (object, false) => {
                let has = names_a_property(key) && ffi::has_own(&object, key)?;
                has.then(|| object.get(key.clone())).transpose()
            }
        }
    }

    pub(crate) fn insert(&self, key: Value<'js>, value: Value<'js>) -> Result<()> {
        let (object, is_map) = self.object()?;
        if is_map {
            return call_method(&object, "set", (key, value));
        } else if !names_a_property(&key) {
            let (from, why) = (key.type_name(), "only a Map takes keys of any type");
            return Err(rquickjs::Error::new_from_js_message(from, "property name", why));
        }
        // Assigning a new key would run an inherited setter, but a proxy expects its `set` trap.
        let is_proto = || key.get::<String>().is_ok_and(|key| key == "__proto__");
        if ffi::has_own(&object, &key)? || (object.is_proxy() && !is_proto()) {
            object.set(key, value)
        } else {
            property::define_entry(&object, key, value)
        }
    }

    pub(crate) fn remove(&self, key: Value<'js>) -> Result<Option<Value<'js>>> {
        let Some(old) = self.get(&key)? else { return Ok(None) };
        match self.object()? {
            (map, true) => call_method(&map, "delete", (key,))?,
            (object, false) => object.remove(key)?,
        }
        Ok(Some(old))
    }
}
