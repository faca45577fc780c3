//! Makes the Python value for each name of a layout.

use super::place::Place;
use crate::call::Builtin;
use crate::class::{self, Property, Role};
use crate::signature::identifiers;
use crate::state::{self, State};
use crate::support;
use crate::sys::Val;
use primop::embed::{Callee, Item, Layout, Namespace};
use primop::meta::Class;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyTuple, PyType};

pub(super) fn add_all<'a>(
    state: &Bound<'a, State>,
    layout: &Layout,
    root: &Place<'a>,
) -> PyResult<()> {
    let place = |namespace: &Namespace| {
        namespace.path().iter().try_fold(root.clone(), |outer, name| outer.submodule(name))
    };
    let places = layout.namespaces().iter().map(place).collect::<PyResult<Vec<_>>>()?;
    let mut namespaces = layout.namespaces().iter().zip(&places);
    for own in layout.classes() {
        let first = namespaces.clone().find(|(it, _)| it.classes().contains(&own.class()));
        class::install(state, &first.map_or(root, |(_, place)| place).name, own)?;
    }
    namespaces.try_for_each(|(namespace, place)| {
        Maker { py: state.py(), state, module: &place.name }.add_namespace(namespace, place)
    })
}

struct Maker<'a> {
    py: Python<'a>,
    state: &'a Bound<'a, State>,
    /// The `__module__` of all that it makes.
    module: &'a Bound<'a, PyAny>,
}

/// What an item stands for.
enum Made<'a> {
    Function(Bound<'a, PyAny>),
    Value(Bound<'a, PyAny>),
    /// A function that gives the value, for each reader to call.
    Computed(Bound<'a, PyAny>),
}

impl<'a> Maker<'a> {
    fn add_namespace(&self, namespace: &Namespace, place: &Place<'a>) -> PyResult<()> {
        let mut exports = Vec::new();
        for own in namespace.classes().iter().rev() {
            let name = identifiers(&[own.name()]).concat();
            place.names.set_item(&name, self.class(own)?)?;
            exports.push(name);
        }
        for item in namespace.items() {
            let spelling = item.identifier().unwrap_or(item.name());
            let is_bare_member = item.is_member() && item.statics().is_empty();
            if is_bare_member && place.has_foreign(spelling)? {
                continue;
            }
            let made = self.make(item, spelling)?;
            for name in item.names() {
                match &made {
                    Made::Computed(make) if place.is_module => {
                        support::get(self.py, "add_computed")?.call1((&place.names, name, make))?;
                    }
                    // Globals can hold only what is there now.
                    Made::Computed(make) => {
                        make.call0().map_or(Ok(()), |value| place.names.set_item(name, value))?;
                    }
                    Made::Function(made) | Made::Value(made) => place.set(name, made)?,
                }
            }
            exports.extend(item.identifier().filter(|_| !is_bare_member).map(String::from));
        }
        place.export(&exports)
    }

    fn class(&self, class: &'static Class) -> PyResult<Bound<'a, PyType>> {
        let made = class::find_or_add(self.state, class)?;
        Ok(made.get().python_type.as_type().bind(self.py).clone())
    }

    fn builtin(&self, callee: &Callee, path: &str) -> Builtin {
        Builtin::new(self.state, callee).named(self.module, path)
    }

    fn constant(&self, callee: &Callee) -> Option<Val<'a>> {
        let made = state::enter(self.py, self.state.as_unbound(), false, |vm, context| {
            callee.catch_panic(|| callee.constant(vm, context))
        });
        made.ok()
    }

    fn make(&self, item: &Item, path: &str) -> PyResult<Made<'a>> {
        if let Some(callee) = item.value() {
            // If the value cannot be made, each reader is told why.
            return match item.is_made_once().then(|| self.constant(callee)).flatten() {
                Some(value) => Ok(Made::Value(value.any)),
                None => self.builtin(callee, path).into_method(self.py).map(Made::Computed),
            };
        }
        let owner = match (item.class(), item.function()) {
            (Some(class), _) => self.constructible(item, class, path)?,
            (None, Some(callee)) if item.statics().is_empty() => {
                return self.builtin(callee, path).into_function(self.py).map(Made::Function);
            }
            (None, _) => self.owner(item.name(), path)?,
        };
        for own in item.statics() {
            let name = own.identifier().unwrap_or(own.name());
            let made = self.make(own, &format!("{path}.{name}"))?;
            self.add_static(&owner, name, &self.attribute(made)?)?;
        }
        let Some(callee) = item.function().filter(|_| item.class().is_none()) else {
            return Ok(Made::Value(owner.into_any()));
        };
        // A function that owns statics is the one instance of their class.
        let function = self.builtin(callee, path).into_method(self.py)?;
        owner.setattr("__doc__", function.getattr("__doc__")?)?;
        owner.setattr("__signature__", function.getattr("__signature__")?)?;
        owner.setattr("__call__", self.attribute(Made::Function(function))?)?;
        self.py.get_type::<PyAny>().call_method1("__new__", (owner,)).map(Made::Value)
    }

    /// A class that only holds statics.
    fn owner(&self, name: &str, path: &str) -> PyResult<Bound<'a, PyType>> {
        let (none, names) = (PyTuple::empty(self.py), PyDict::new(self.py));
        names.set_item("__slots__", &none)?;
        names.set_item("__module__", self.module)?;
        names.set_item("__qualname__", path)?;
        Ok(self.py.get_type::<PyType>().call1((name, none, names))?.cast_into()?)
    }

    fn constructible(
        &self,
        item: &Item,
        class: &'static Class,
        path: &str,
    ) -> PyResult<Bound<'a, PyType>> {
        let made = self.class(class)?;
        if let Some(callee) = item.constructor() {
            let new = self.builtin(&callee, &format!("{path}.__new__"));
            let new = new.with_role(Some(Role::Constructor(class))).into_method(self.py)?;
            made.setattr("__new__", self.attribute(Made::Function(new))?)?;
        }
        Ok(made)
    }

    fn attribute(&self, made: Made<'a>) -> PyResult<Bound<'a, PyAny>> {
        match made {
            Made::Function(it) => self.py.import("builtins")?.call_method1("staticmethod", (it,)),
            Made::Computed(make) => support::get(self.py, "Computed")?.call1((make,)),
            Made::Value(value) => Ok(value),
        }
    }

    fn add_static(
        &self,
        owner: &Bound<'a, PyType>,
        name: &str,
        made: &Bound<'a, PyAny>,
    ) -> PyResult<()> {
        let is_member =
            |old: &Bound<'_, PyAny>| Builtin::of(old).is_some() || Property::is_one(old);
        match owner.getattr("__dict__")?.get_item(name).ok().filter(is_member) {
            Some(member) => {
                owner.setattr(name, support::get(self.py, "Both")?.call1((made, member))?)
            }
            None => owner.setattr(name, made),
        }
    }
}
