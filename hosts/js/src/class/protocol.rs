//! The methods by which JavaScript prints, serializes, compares and loops over an object.

use crate::call::Vm;
use crate::call::new_named;
use crate::state::State;
use crate::sys::{Access, Arg, Attempt, Body, Call, ErrorClass, Js, Key};
use crate::value::{Shape, Val};
use primop::embed::{Iteration, to_host};
use primop::{Context, Error, ErrorKind, Host, Object, Result};
use rquickjs::atom::PredefinedAtom;
use std::rc::Rc;

type Action = for<'a> fn(Vm<'a>, &mut Context, &Object) -> Result<Val<'a>>;

/// A method of a Rust object that takes no arguments.
struct Method(Rc<State>, &'static str, Action);

impl Body for Method {
    fn run<'a>(&'a self, call: Call<'a>) -> Attempt<Js<'a>> {
        let Self(state, name, action) = self;
        let vm = Vm { realm: call.realm, state };
        let run = || match &vm.classify(call.this.to_js(vm.realm)) {
            Val::Object(this) => {
                let result = state.context.with(|context| action(vm, context, this.object()));
                Ok(result??.into_js(vm.realm))
            }
            _ => Err(Error::new(
                ErrorKind::Type,
                format_args!("{name}: `this` is not a Rust object"),
            )),
        };
        vm.serve(None, run)
    }
}

fn add_methods(vm: Vm<'_>, holder: &Js<'_>, methods: [(&'static str, Action); 2]) -> Attempt<()> {
    methods.into_iter().try_for_each(|(name, action)| {
        let function = new_named(vm.realm, Method(vm.state.clone(), name, action), name, 0)?;
        holder.define_named(name, function, Access::Library)
    })
}

pub(super) fn add_conversions(vm: Vm<'_>, base: &Js<'_>) -> Attempt<()> {
    add_methods(vm, base, [("toString", to_string), ("toJSON", to_json)])?;
    let function = new_named(vm.realm, ToPrimitive(vm.state.clone()), "[Symbol.toPrimitive]", 1)?;
    base.define(PredefinedAtom::SymbolToPrimitive.into(), function, Access::Library)
}

pub(super) fn add_iteration(vm: Vm<'_>, prototype: &Js<'_>) -> Attempt<()> {
    add_methods(vm, prototype, [("next", next), ("return", close)])
}

fn to_string<'a>(mut vm: Vm<'a>, context: &mut Context, this: &Object) -> Result<Val<'a>> {
    Val::make_str(&mut vm, &this.text(&context.limits())?)
}

/// `JSON.stringify` would otherwise write `{}`.
fn to_json<'a>(mut vm: Vm<'a>, context: &mut Context, this: &Object) -> Result<Val<'a>> {
    let Some(contents) = this.contents()? else {
        let detail = format!("{} shows no contents to write as JSON", this.class().name());
        return Err(Error::new(ErrorKind::Type, detail));
    };
    to_host(&mut vm, context, &contents)
}

fn iteration(this: &Object) -> Result<Iteration<'_>> {
    Iteration::of(this).ok_or_else(|| Error::new(ErrorKind::Type, "`this` is not an iterator"))
}

fn next<'a>(mut vm: Vm<'a>, context: &mut Context, this: &Object) -> Result<Val<'a>> {
    let item = iteration(this)?.next(&mut vm, context)?;
    vm.check(iterator_result(vm, item))
}

fn close<'a>(vm: Vm<'a>, _: &mut Context, this: &Object) -> Result<Val<'a>> {
    iteration(this)?.close()?;
    vm.check(iterator_result(vm, None))
}

fn iterator_result<'a>(vm: Vm<'a>, item: Option<Val<'a>>) -> Attempt<Val<'a>> {
    let (result, is_done) = (vm.realm.object()?, vm.realm.bool(item.is_none()));
    let value = item.unwrap_or(Val::Undefined).into_js(vm.realm);
    result.define(PredefinedAtom::Value.into(), value, Access::Entry)?;
    result.define(PredefinedAtom::Done.into(), is_done, Access::Entry)?;
    Ok(Val::Held(result, Shape::Plain))
}

/// Converts as for any object, but never to a number by way of its text. `a < b` would compare
/// the two texts, and `a - b` give `NaN`.
struct ToPrimitive(Rc<State>);

impl Body for ToPrimitive {
    fn run<'a>(&'a self, call: Call<'a>) -> Attempt<Js<'a>> {
        let realm = call.realm;
        // A script can make this its own `valueOf`.
        Vm { realm, state: &self.0 }.check_stack()?;
        let this = call.this.to_js(realm);
        let hint = call.args.first().unwrap_or(&Arg::UNDEFINED).to_js(realm);
        let hint = hint.to_atom()?;
        if hint.key() != Key::STRING {
            let value_of = this.get(PredefinedAtom::ValueOf.into())?;
            let value =
                value_of.is_function().then(|| value_of.call(call.this, &[])).transpose()?;
            if let Some(value) = value.filter(|it| !it.is_object()) {
                return Ok(value);
            }
        }
        if hint.key() == Key::NUMBER {
            let message = "a Rust object is no number; call an operator by name, as in a[\"<\"](b)";
            return Err(realm.raise(ErrorClass::Type, message));
        }
        this.call_method(PredefinedAtom::ToString.into(), &[])
    }
}

struct Refusal(String);

impl Body for Refusal {
    fn run<'a>(&'a self, call: Call<'a>) -> Attempt<Js<'a>> {
        Err(call.realm.raise(ErrorClass::Type, &self.0))
    }
}

/// Without a setter, a script that is not strict would lose the write in silence.
pub(crate) fn refusing_setter<'a>(vm: Vm<'a>, name: &str) -> Attempt<Js<'a>> {
    new_named(vm.realm, Refusal(format!("'{name}' is read-only")), name, 1)
}
