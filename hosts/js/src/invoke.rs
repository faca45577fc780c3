//! One call from a script to a builtin.

use crate::ffi::{self, Arg, Body, Realm, Returned};
use crate::state::{State, Vm};
use crate::value::Val;
use primop::embed::Callee;
use primop::{Entry, Result, Type};
use rquickjs::{Ctx, Value};
use std::mem;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::rc::Rc;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Role {
    Function,
    /// `this` is the first argument.
    Member,
}

struct Native {
    state: Rc<State>,
    callee: Callee,
    role: Role,
    /// Whether nil is no result at all, and so `undefined`.
    returns_nothing: bool,
}

pub(crate) fn native<'js>(
    ctx: &Ctx<'js>,
    state: &Rc<State>,
    name: &str,
    callee: &Callee,
    role: Role,
) -> rquickjs::Result<Value<'js>> {
    let signatures = || callee.entries().iter().map(Entry::signature);
    let returns_nothing =
        callee.builtin().is_some() && signatures().all(|it| it.returns() == Type::Nil);
    let required = signatures().map(|it| it.min_args()).min().unwrap_or(0);
    let body = Native { state: state.clone(), callee: callee.clone(), role, returns_nothing };
    let function = ffi::new_function(ctx, body)?.with_name(name)?;
    Ok(function
        .with_length(required.saturating_sub(usize::from(role == Role::Member)))?
        .into_value())
}

#[inline(never)]
fn read_other<'js>(vm: &Vm<'js>, arg: &Arg<'js>, value: &mut Val<'js>) {
    *value = vm.read(arg.to_value(vm.realm));
}

impl Native {
    /// As in JavaScript's own functions, a final `undefined` leaves a parameter to its default.
    #[cold]
    fn given(&self, values: &[Val<'_>]) -> usize {
        let is_left_out = |index: &usize| {
            let params =
                self.callee.entries().iter().filter_map(|it| it.signature().param_at(*index));
            let mut params = params.peekable();
            let is_known = params.peek().is_some() || self.callee.takes_keywords();
            matches!(values[*index], Val::Undefined)
                && is_known
                && params.all(|param| !param.is_required() && !param.is_rest())
        };
        values.len() - (0..values.len()).rev().take_while(is_left_out).count()
    }

    #[inline(always)]
    fn call<'js>(&self, vm: &mut Vm<'js>, this: &Arg<'js>, args: &[Arg<'js>]) -> Result<Val<'js>> {
        const SHORT: usize = 5;
        let first = usize::from(self.role == Role::Member);
        let (mut short, mut long) = ([const { Val::Null }; SHORT], Vec::new());
        let mut values = short.get_mut(..first + args.len()).unwrap_or_else(|| {
            long.resize(first + args.len(), Val::Null);
            &mut long
        });
        if self.role == Role::Member {
            read_other(vm, this, &mut values[0]);
        }
        for (arg, value) in args.iter().zip(&mut values[first..]) {
            // What is replaced is null, and needs no drop.
            match (arg.as_int(), arg.as_float()) {
                (Some(int), _) => mem::forget(mem::replace(value, Val::Int(int.into()))),
                (_, Some(float)) => mem::forget(mem::replace(value, Val::Float(float))),
                _ => read_other(vm, arg, value),
            }
        }
        if args.last().is_some_and(Arg::is_undefined) {
            let given = self.given(values);
            values = &mut values[..given];
        }
        self.state.current.during(vm.realm, || self.callee.call_in(vm, &self.state.context, values))
    }
}

impl Body for Native {
    #[inline(always)]
    fn run<'js>(&self, realm: Realm<'js>, this: &Arg<'js>, args: &[Arg<'js>]) -> Returned {
        let vm = &mut Vm::new(realm, &self.state);
        let result = catch_unwind(AssertUnwindSafe(|| self.call(vm, this, args)));
        let result = result.unwrap_or_else(|panic| Err(self.callee.panicked(&*panic)));
        match result {
            Ok(value) if vm.check_not_stopped().is_ok() => match value {
                Val::Null if !self.returns_nothing => Returned::NULL,
                Val::Null | Val::Undefined => Returned::UNDEFINED,
                Val::Bool(value) => Returned::bool(value),
                Val::Int(value) => i32::try_from(value)
                    .map_or_else(|_| Returned::float(value as f64), Returned::int),
                Val::Float(value) => Returned::float(value),
                Val::Held(held) => Returned::value(&held.value),
            },
            failed => {
                let error = failed.err();
                vm.throw(error.as_ref());
                Returned::THROWN
            }
        }
    }
}
