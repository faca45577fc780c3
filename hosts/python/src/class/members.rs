//! Gives a class its methods, properties and operators.

use super::{Property, Role, add};
use crate::call::{Body, Builtin};
use crate::state::State;
use crate::sys::Special;
use primop::embed::{ClassLayout, Language, Operator, Side};
use pyo3::prelude::*;

/// Makes or extends a class, as one of the module with this name.
pub(crate) fn install(
    state: &Bound<'_, State>,
    module: &Bound<'_, PyAny>,
    layout: &ClassLayout,
) -> PyResult<()> {
    let (py, class) = (state.py(), layout.class());
    let path = |name: &str| format!("{}.{name}", class.name());
    let named = |(name, it): (&'static str, Builtin)| (name, it.named(module, &path(name)));
    let mut operators = operators(state, layout).into_iter().map(named);
    // A slot can be given only to a new class. A later install sets its operators by name.
    let made = match state.get().equal_class(py, class) {
        Some(known) => known,
        None => {
            let special = |name| Special::ALL.iter().copied().find(|it| it.name() == name);
            let own = operators.by_ref().filter_map(|(name, it)| Some((special(name)?, it)));
            add(state, class, own.collect(), layout.member("__del__").is_some())?
        }
    };
    let made = made.get().python_type.as_type().bind(py);
    for (name, operator) in operators {
        made.setattr(name, operator.into_method(py)?)?;
    }
    if made.getattr("__module__")?.eq("primop")? {
        made.setattr("__module__", module)?;
    }
    // Python would loop by counting up indexes, which might never end.
    if layout.operator(Operator::Get).is_some() && !made.hasattr("__iter__")? {
        made.setattr("__iter__", py.None())?;
    }
    if !layout.is_hashable() && Builtin::of(&made.getattr("__hash__")?).is_none() {
        made.setattr("__hash__", py.None())?;
    }
    for member in layout.members() {
        let name = member.identifier().unwrap_or(member.name());
        if let Some(method) = member.method() {
            let method = Builtin::new(state, method).named(module, &path(name));
            made.setattr(name, method.into_method(py)?)?;
        } else if member.getter().or(member.setter()).is_some() {
            made.setattr(name, Property::make(state, path(name), member)?)?;
        }
    }
    Ok(())
}

/// Each special method that runs a builtin, by its name.
fn operators(state: &Bound<'_, State>, layout: &ClassLayout) -> Vec<(&'static str, Builtin)> {
    let has_length = layout.operator(Operator::Length).is_some();
    let mut all = Vec::from_iter(layout.iter().map(|it| ("__iter__", Builtin::new(state, it))));
    let mut add =
        |name, callee, role| all.push((name, Builtin::new(state, &callee).with_role(role)));
    for (operator, name) in Language::PYTHON.operators() {
        let mirror = operator.mirror().and_then(|it| layout.operator_on(it, Side::Right));
        let reflected = Some(Role::Operator { side: Side::Right, mirror: None });
        match (layout.operator_on(operator, Side::Left), mirror) {
            (Some(callee), _) if matches!(operator, Operator::Get | Operator::Set) => {
                add(name, callee, Some(Role::Index { has_length }));
            }
            (Some(callee), mirror) if operator.operands() == Some(2) => {
                let mirror = mirror.map(|mirror| Box::new(Body::new(state, &mirror)));
                add(name, callee, Some(Role::Operator { side: Side::Left, mirror }));
            }
            (Some(callee), _) => add(name, callee, None),
            (None, Some(mirror)) => add(name, mirror, reflected),
            (None, None) => {}
        }
        let name = Language::PYTHON.reflected_name(operator);
        if let Some((name, callee)) = name.zip(layout.operator_on(operator, Side::Right)) {
            add(name, callee, Some(Role::Operator { side: Side::Right, mirror: None }));
        }
    }
    all
}
