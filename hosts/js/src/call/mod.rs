//! One call from a script to a builtin.

mod vm;

pub(crate) use vm::{Vm, enter};

use crate::state::State;
use crate::sys::{self, Access, Arg, Attempt, Body, Call, ErrorClass, Js, Realm, Wrapper};
use crate::task;
use crate::value::Val;
use primop::Type;
use primop::embed::Callee;
use rquickjs::atom::PredefinedAtom;
use std::array;
use std::mem::{self, ManuallyDrop};
use std::rc::Rc;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Role {
    Function,
    /// `this` is the first argument.
    Member,
}

/// The body of a JavaScript function that runs a [`Callee`].
pub(crate) struct Bound {
    state: Rc<State>,
    callee: Callee,
    role: Role,
    /// Whether nil is no result at all, and so `undefined`.
    returns_nothing: bool,
    is_async: bool,
}

impl Bound {
    pub(crate) fn new(state: &Rc<State>, callee: Callee, role: Role) -> Self {
        let (returns_nothing, is_async) = (callee.always_returns(Type::Nil), callee.is_async());
        Self { state: state.clone(), callee, role, returns_nothing, is_async }
    }

    pub(crate) fn callee(&self) -> &Callee {
        &self.callee
    }

    pub(crate) fn role(&self) -> Role {
        self.role
    }

    /// The index among the callee's arguments of the first one that a script passes.
    fn first_index(&self) -> usize {
        usize::from(self.role == Role::Member)
    }

    /// Reads the argument at `index`.
    #[inline]
    pub(crate) fn read<'a>(&'a self, realm: Realm<'a>, index: usize, arg: Arg<'a>) -> Val<'a> {
        let value = Vm { realm, state: &self.state }.classify(arg.to_js(realm));
        match &value {
            Val::Object(it) if it.object().is_protected_copy() => self.allow_change(it, index),
            _ => {}
        }
        value
    }

    /// Calls it with arguments from [`read`](Self::read).
    #[inline(always)]
    pub(crate) fn call<'a>(&'a self, realm: Realm<'a>, args: &[Val<'a>]) -> Attempt<Js<'a>> {
        let (vm, callee) = (Vm { realm, state: &self.state }, &self.callee);
        if self.is_async {
            return task::start(vm, callee, args);
        }
        vm.serve(Some(callee), || match callee.call_in(&mut { vm }, &self.state.context, args) {
            // The commonest results are taken where they lie, which saves moving a whole `Val`.
            Ok(Val::Int(value)) => Ok(realm.int(value)),
            Ok(Val::Float(value)) => Ok(realm.float(value)),
            Ok(Val::Held(value, _)) => Ok(value),
            Ok(Val::Null) if self.returns_nothing => Ok(realm.undefined()),
            Ok(result) => Ok(result.into_js(realm)),
            Err(error) => Err(error),
        })
    }

    /// Lets the call change a copy of a property or constant, unless that is sure to be lost.
    #[cold]
    fn allow_change(&self, copy: &Wrapper<'_>, index: usize) {
        // The expression has one reference to a temporary, and the argument has another.
        let is_temporary = copy.js().reference_count().is_some_and(|count| count <= 2)
            && !copy.object().is_shared();
        // `ship.at[0] += 1` has a third while it reads, so a call that only reads decides nothing.
        if self.callee.may_change(index) && !(is_temporary && self.callee.loses_change(index)) {
            copy.object().unlock_copy();
        }
    }

    /// As in JavaScript's own functions, a final `undefined` leaves a parameter to its default, even
    /// one that would take nil.
    #[inline]
    fn given<'s, 'a>(&self, mut args: &'s [Arg<'a>]) -> &'s [Arg<'a>] {
        while let [rest @ .., last] = args {
            if !last.is_undefined() || !self.callee.can_omit(self.first_index() + rest.len()) {
                break;
            }
            args = rest;
        }
        args
    }

    /// Gives the object that `new` makes the prototype of the subclass that it is for.
    #[inline(never)]
    fn construct<'a>(&'a self, call: Call<'a>) -> Attempt<Js<'a>> {
        let (realm, heap) = (call.realm, &self.state.heap);
        let (class, target) = (call.function.to_js(realm), call.this.to_js(realm));
        let prototype = (class.address() != target.address())
            .then(|| target.get(PredefinedAtom::Prototype.into()))
            .transpose()?;
        let (made, is_new) = heap.watch_new(|| self.run(Call { is_new: false, ..call }))?;
        let refuse = |why: &str| {
            Err(realm.raise(ErrorClass::Type, &format!("{}: {why}", self.callee.name())))
        };
        let Some(prototype) = prototype.filter(Js::is_object) else {
            return if made.is_object() { Ok(made) } else { refuse("made no object for `new`") };
        };
        match heap.recognize(made.clone()) {
            Ok(wrapper) if is_new => {
                wrapper.set_changed();
                made.set_prototype(&prototype).map(|()| made)
            }
            _ => refuse("made no new object for the subclass"),
        }
    }
}

impl Body for Bound {
    #[inline]
    fn run<'a>(&'a self, call: Call<'a>) -> Attempt<Js<'a>> {
        if call.is_new {
            return self.construct(call);
        }
        let (realm, given) = (call.realm, self.given(call.args));
        let (first, mut all_are_numbers) = (self.first_index(), self.role == Role::Function);
        // The values are dropped by hand, so that unused places and numbers cost nothing.
        let mut few = ManuallyDrop::new(array::from_fn::<_, 8, _>(|_| Val::Null));
        let mut many;
        let args = match few.get_mut(..first + given.len()) {
            Some(args) => args,
            None => {
                many = vec![Val::Null; first + given.len()];
                &mut many[..]
            }
        };
        if self.role == Role::Member {
            fill(&mut args[0], self.read(realm, 0, call.this));
        }
        for ((place, &arg), index) in args[first..].iter_mut().zip(given).zip(first..) {
            if let Some(int) = arg.as_int() {
                fill(place, Val::Int(int.into()));
            } else if let Some(float) = arg.as_float() {
                fill(place, Val::Float(float));
            } else {
                all_are_numbers = false;
                fill(place, self.read(realm, index, arg));
            }
        }
        let result = self.call(realm, args);
        if !all_are_numbers {
            args.iter_mut().filter(|arg| arg.js().is_some()).for_each(|arg| *arg = Val::Null);
        }
        result
    }
}

/// Writes over a value that needs no drop.
#[inline]
fn fill<'a>(place: &mut Val<'a>, value: Val<'a>) {
    mem::forget(mem::replace(place, value));
}

impl<'a> Vm<'a> {
    /// Makes the value of a constant once, for all scripts.
    pub(crate) fn constant(self, callee: &Callee) -> Attempt<Js<'a>> {
        let make = |context: &mut _| callee.constant::<Val<'_>>(&mut { self }, context);
        let run = || Ok(self.state.context.with(make)??.into_js(self.realm));
        self.serve(Some(callee), run)
    }

    /// Makes the function that runs a callee.
    pub(crate) fn bind(self, callee: &Callee, role: Role, name: Js<'a>) -> Attempt<Js<'a>> {
        let body = Bound::new(self.state, callee.clone(), role);
        let length = callee.min_args().saturating_sub(body.first_index());
        describe(self.state.functions.create(self.realm, body)?, name, length)
    }
}

/// Makes a function that is no builtin.
pub(crate) fn new_named<'a>(
    realm: Realm<'a>,
    body: impl Body,
    name: &str,
    length: usize,
) -> Attempt<Js<'a>> {
    describe(sys::new_function(realm, body)?, realm.string(name)?, length)
}

/// Gives a function the `name` and `length` that scripts expect of one.
fn describe<'a>(function: Js<'a>, name: Js<'a>, length: usize) -> Attempt<Js<'a>> {
    let length = function.realm().int(length as i64);
    function.define(PredefinedAtom::Length.into(), length, Access::Constant)?;
    function.define(PredefinedAtom::Name.into(), name, Access::Constant)?;
    Ok(function)
}
