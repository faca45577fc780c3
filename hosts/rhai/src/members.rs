//! The methods, properties and operators of objects.
//!
//! Rhai sees one type for all objects, so each name has one function that picks by class.

use crate::invoke::{invoke_or, native};
use crate::object::Handle;
use crate::signatures::{self, ANY, OBJECT, Signature};
use crate::state::State;
use primop::ErrorKind;
use primop::embed::{Callee, ClassLayout};
use primop::meta::Class;
use rhai::plugin::RhaiResult;
use rhai::{Dynamic, EvalAltResult, FuncRegistration, Module, NativeCallContext, Position};
use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

pub(crate) const GETTER: &str = "get$";
pub(crate) const SETTER: &str = "set$";
const INDEX_GETTER: &str = "index$get$";
const INDEX_SETTER: &str = "index$set$";

/// All that an engine's objects can do, by the name of Rhai's function for it.
#[derive(Default)]
pub(crate) struct Members(BTreeMap<String, Dispatch>);

#[derive(Clone, Default)]
struct Dispatch {
    by_class: Vec<(&'static Class, Callee)>,
    /// The global function of this name, since Rhai does not tell `x.f()` from `f(x)`.
    global: Option<Callee>,
    is_operator: bool,
}

impl Members {
    pub(crate) fn add_global(&mut self, name: &str, callee: &Callee) {
        self.0.entry(name.to_owned()).or_default().global = Some(callee.clone());
    }

    /// Adds a class's members. `global` finds a function that holds a method among its overloads.
    pub(crate) fn add_class<'a>(
        &mut self,
        layout: &'a ClassLayout,
        global: impl Fn(&str) -> Option<&'a Callee>,
    ) {
        let mut add = |name: String, callee: Option<&Callee>, is_operator| {
            let Some(callee) = callee else { return };
            let dispatch = self.0.entry(name).or_default();
            dispatch.by_class.retain(|(class, _)| *class != layout.class());
            dispatch.by_class.push((layout.class(), callee.clone()));
            dispatch.is_operator = is_operator;
        };
        for member in layout.members() {
            let name = member.identifier().unwrap_or(member.name());
            let method = member.method().map(|own| global(member.name()).unwrap_or(own));
            add(name.into(), method, false);
            add(format!("{GETTER}{name}"), member.getter(), false);
            add(format!("{SETTER}{name}"), member.setter(), false);
            match name {
                "[]" => add(INDEX_GETTER.into(), member.operator(), false),
                "[]=" => add(INDEX_SETTER.into(), member.operator(), false),
                _ => add(name.into(), member.operator(), true),
            }
        }
    }

    pub(crate) fn register(&mut self, state: &Rc<State>, module: &mut Module) {
        for name in ["==", "!=", "to_string", "to_debug"] {
            self.0.entry(name.into()).or_default().is_operator = name.ends_with('=');
        }
        for (name, dispatch) in &self.0 {
            let is_setter = name.starts_with(SETTER) || name == INDEX_SETTER;
            let (state, own_name, own) = (state.clone(), name.clone(), dispatch.clone());
            let body = move |call: &NativeCallContext<'_>, args: &mut [&mut Dynamic]| {
                own.run(&state, &own_name, call, args)
            };
            // Objects change, so no call on one may be folded.
            let function = native(true, !is_setter, body);
            for signature in dispatch.signatures(name) {
                FuncRegistration::new(name).set_into_module_raw(
                    module,
                    signature,
                    function.clone(),
                );
            }
        }
    }
}

impl Dispatch {
    fn signatures(&self, name: &str) -> BTreeSet<Signature> {
        let with_receiver = |count: usize| [&[OBJECT][..], &vec![ANY; count - 1]].concat();
        if self.is_operator {
            return [vec![OBJECT], vec![OBJECT; 2], vec![OBJECT, ANY], vec![ANY, OBJECT]].into();
        }
        let mut all = BTreeSet::new();
        all.extend(matches!(name, "to_string" | "to_debug").then(|| with_receiver(1)));
        for callee in self.by_class.iter().map(|(_, callee)| callee).chain(&self.global) {
            let counts = signatures::counts(callee).skip(1);
            all.extend(counts.filter(|count| *count < 4 || !name.contains('$')).map(with_receiver));
            all.extend(signatures::usual(callee).filter(|it| it.first() == Some(&OBJECT)));
        }
        all
    }

    fn choose(&self, args: &[&mut Dynamic]) -> Option<&Callee> {
        let receivers = args.iter().take(if self.is_operator { 2 } else { 1 });
        let find = |class| self.by_class.iter().find(|(own, _)| *own == class);
        let found = receivers.filter_map(|arg| Handle::class_of(arg)).find_map(find);
        found.map(|(_, callee)| callee).or(self.global.as_ref())
    }

    fn run(
        &self,
        state: &Rc<State>,
        name: &str,
        call: &NativeCallContext<'_>,
        args: &mut [&mut Dynamic],
    ) -> RhaiResult {
        let Some(callee) = self.choose(args) else { return by_default(name, call, args) };
        // Every object can be compared and printed, also with operands that the builtin refuses.
        let rescue = |error: &primop::Error, args: &mut [&mut Dynamic]| {
            let is_refusal = matches!(error.kind(), ErrorKind::Type | ErrorKind::Arity);
            (is_refusal && has_default(name, args)).then(|| by_default(name, call, args))
        };
        invoke_or(state, callee, call, args, Some(&rescue))
    }
}

fn has_default(name: &str, args: &[&mut Dynamic]) -> bool {
    match (name, args) {
        ("==" | "!=", [_, _]) | ("to_string" | "to_debug", [_]) => true,
        ("+", [_, text]) => text.is_string(),
        _ => false,
    }
}

/// What objects do that have no builtin for it. Rhai's fall-backs depend on the kind of error.
#[cold]
fn by_default(name: &str, call: &NativeCallContext<'_>, args: &mut [&mut Dynamic]) -> RhaiResult {
    let literal = |object: &Dynamic| Handle::peek(object).unwrap_or_default().to_string();
    match (name, &mut *args) {
        ("to_string" | "to_debug", [object]) => return Ok(literal(object).into()),
        ("+", [object, text]) if text.is_string() => {
            return Ok(format!("{}{text}", literal(object)).into());
        }
        ("==", [a, b]) => return Ok((Handle::peek(a) == Handle::peek(b)).into()),
        ("!=", [a, b]) => {
            let is_equal = call.call_native_fn_raw("==", false, &mut [a, b])?;
            return Ok((is_equal.as_bool() != Ok(true)).into());
        }
        _ => {}
    }
    let type_name = |arg: &&mut Dynamic| {
        Handle::class_of(arg).map_or(call.engine().map_type_name(arg.type_name()), |it| it.name())
    };
    let types: Vec<_> = args.iter().map(type_name).collect();
    let (receiver, nowhere) = (types[0], Position::NONE);
    Err(Box::new(if let Some(property) = name.strip_prefix(GETTER) {
        EvalAltResult::ErrorDotExpr(format!("{receiver} has no property '{property}'"), nowhere)
    } else if let Some(property) = name.strip_prefix(SETTER) {
        let detail = format!("{receiver} has no writable property '{property}'");
        EvalAltResult::ErrorDotExpr(detail, nowhere)
    } else if matches!(name, INDEX_GETTER | INDEX_SETTER) {
        EvalAltResult::ErrorIndexingType(receiver.into(), nowhere)
    } else {
        EvalAltResult::ErrorFunctionNotFound(format!("{name} ({})", types.join(", ")), nowhere)
    }))
}
