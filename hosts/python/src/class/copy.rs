//! `copy.copy` and `copy.deepcopy`.

use super::{INSTANCES, Instance, instance};
use crate::error::from_exception;
use crate::state::{Vm, lock};
use crate::support;
use crate::sys::Val;
use primop::embed::DeepCopy;
use primop::{Error, ErrorKind, Object, Result};
use pyo3::prelude::*;
use std::sync::Mutex;

/// The objects that one `deepcopy` has copied so far. It lies in that call's memo.
#[pyclass(frozen, module = "primop")]
#[derive(Default)]
struct Copies(Mutex<DeepCopy>);

pub(super) fn shallow<'a>(
    vm: &Vm<'a>,
    original: &Bound<'a, PyAny>,
    object: &Object,
) -> Result<Val<'a>> {
    let copy = object.copy()?;
    let copy = copy.ok_or_else(|| Error::new(ErrorKind::Type, "this object cannot be copied"))?;
    let make = || match in_subclass_of(original, &copy)? {
        Some(made) => copy_attributes(original, &made, None).map(|()| made),
        None => instance::wrap(vm, copy),
    };
    make().map_err(from_exception)
}

pub(super) fn deep<'a>(vm: &Vm<'a>, object: &Object, memo: &Bound<'a, PyAny>) -> Result<Val<'a>> {
    let py = vm.py;
    let find = || {
        let entry = (py.get_type::<Copies>(), Copies::default());
        Ok(memo.call_method1("setdefault", entry)?.cast_into::<Copies>()?)
    };
    let copies: Bound<'_, Copies> = find().map_err(from_exception)?;
    // A `Clone` may run Python code, which no lock of ours may be held over.
    let (mut known, mut new) = (std::mem::take(&mut *lock(&copies.get().0)), Vec::new());
    let copy = known.copy(object, |original, copy| {
        new.extend(INSTANCES.find(py, original.identity()).map(|it| (it, copy.clone())));
    })?;
    let _meanwhile = std::mem::replace(&mut *lock(&copies.get().0), known);
    let make = || {
        // Attributes may lead to any of these instances, so all are made first.
        let mut made = Vec::new();
        for (original, copy) in new {
            made.extend(in_subclass_of(&original, &copy)?.map(|made| (original, made)));
        }
        made.iter().try_for_each(|(original, made)| copy_attributes(original, made, Some(memo)))?;
        instance::wrap(vm, copy)
    };
    make().map_err(from_exception)
}

/// An instance for `copy` in the class of `original`, if that is a script's subclass.
fn in_subclass_of<'a>(original: &Bound<'a, PyAny>, copy: &Object) -> PyResult<Option<Val<'a>>> {
    let Some(instance) = Instance::of(original).filter(Instance::is_pinned) else {
        return Ok(None);
    };
    let base = instance.behaviour().bind(original.py());
    let subclass = base.get().python_type.subclass(&original.get_type());
    subclass.map(|it| instance::make_in_subclass(&it, base.clone(), copy.clone())).transpose()
}

fn copy_attributes(
    original: &Bound<'_, PyAny>,
    copy: &Val<'_>,
    memo: Option<&Bound<'_, PyAny>>,
) -> PyResult<()> {
    support::get(original.py(), "copy_attributes")?.call1((original, &copy.any, memo)).map(drop)
}
