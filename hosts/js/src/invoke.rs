//! One call from a script to a builtin.

use crate::ffi::{self, Access, Arg, Attempt, Body, Call, ErrorClass, Js, Realm, Returned};
use crate::state::State;
use crate::value::Val;
use crate::vm::Vm;
use primop::embed::Callee;
use primop::{Error, Result, Type};
use rquickjs::atom::PredefinedAtom;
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
    /// Set if any overload is async, for its tasks to share.
    awaited: Option<Rc<Callee>>,
}

impl Bound {
    pub(crate) fn new(state: &Rc<State>, callee: &Callee, role: Role) -> Self {
        let returns_nothing = callee.builtin().is_some()
            && callee.entries().iter().all(|it| it.signature().returns() == Type::Nil);
        let awaited = callee.is_async().then(|| Rc::new(callee.clone()));
        Self { state: state.clone(), callee: callee.clone(), role, returns_nothing, awaited }
    }

    pub(crate) fn callee(&self) -> &Callee {
        &self.callee
    }

    pub(crate) fn into_function<'a>(self, realm: Realm<'a>, name: &str) -> Attempt<Js<'a>> {
        let required = self.callee.entries().iter().map(|it| it.signature().min_args()).min();
        let length = required.unwrap_or(0).saturating_sub(usize::from(self.role == Role::Member));
        new_named(realm, self, name, length)
    }

    #[inline(never)]
    pub(crate) fn call<'a>(&'a self, realm: Realm<'a>, args: &[Val<'a>]) -> Returned {
        let vm = Vm { realm, state: &self.state };
        if let Some(callee) = &self.awaited {
            return start(vm, callee, args);
        }
        // Matching the result where it lies saves moving it, which costs as much as the rest.
        let run = || {
            Ok(Returned::new(Ok(
                match self.callee.call_in(&mut { vm }, &self.state.context, args) {
                    Ok(Val::Int(value)) => realm.int(value),
                    Ok(Val::Float(value)) => realm.float(value),
                    Ok(Val::Bool(value)) => realm.bool(value),
                    Ok(Val::Null) if self.returns_nothing => realm.undefined(),
                    Ok(Val::Held(value, _)) => value,
                    Ok(Val::Text(text)) => text.into_js(),
                    Ok(Val::Object(wrapper)) => wrapper.into_js(),
                    Ok(other) => other.into_js(realm),
                    Err(error) => return self.retry(vm, args, error),
                },
            )))
        };
        vm.serve(run, |panic| self.callee.panicked(panic))
    }

    /// Makes the value of a constant once, for all scripts.
    pub(crate) fn constant<'a>(&self, realm: Realm<'a>) -> Attempt<Js<'a>> {
        let vm = Vm { realm, state: &self.state };
        let make = |context: &mut _| self.callee.constant::<Val<'_>>(&mut { vm }, context);
        let run = || Ok(Returned::new(Ok(self.state.context.with(make)??.into_js(realm))));
        vm.serve(run, |panic| self.callee.panicked(panic)).open(realm)
    }

    /// Makes a refused call again if it would change a copy that the script has stored.
    #[cold]
    #[inline(never)]
    fn retry<'a>(&'a self, vm: Vm<'a>, args: &[Val<'a>], error: Error) -> Result<Returned> {
        // The expression has one reference to a temporary, and the argument has another.
        let is_stored = |index: usize| match &args[index] {
            Val::Object(wrapper) => {
                wrapper.js().reference_count().is_some_and(|count| count > 2)
                    || wrapper.object().is_shared()
            }
            _ => false,
        };
        match self.callee.unlock_stored_copy(&error, args, is_stored) {
            true => Ok(self.call(vm.realm, args)),
            false => Err(error),
        }
    }

    /// As in JavaScript's own functions, a final `undefined` leaves a parameter to its default, even
    /// one that would take nil.
    #[cold]
    fn given<'s, 'a>(&self, args: &'s [Arg<'a>]) -> &'s [Arg<'a>] {
        let is_left_out = |(index, arg): &(usize, &Arg<'_>)| {
            let (entries, position) =
                (self.callee.entries(), index + usize::from(self.role == Role::Member));
            let mut params =
                entries.iter().filter_map(|it| it.signature().param_at(position)).peekable();
            arg.is_undefined()
                && (params.peek().is_some() || self.callee.takes_keywords())
                && params.all(|param| !param.is_required() && !param.is_rest())
        };
        &args[..args.len() - args.iter().enumerate().rev().take_while(is_left_out).count()]
    }

    /// Calls with an array of `N` arguments, which is `first` and all of `rest`.
    #[inline(always)]
    fn call_with<'a, const N: usize>(
        &'a self,
        realm: Realm<'a>,
        first: &Arg<'a>,
        rest: &[Arg<'a>],
    ) -> Returned {
        let vm = Vm { realm, state: &self.state };
        let mut args = [const { Val::Undefined }; N];
        vm.read_into(first, &mut args[0]);
        args[1..].iter_mut().zip(rest).for_each(|(place, arg)| vm.read_into(arg, place));
        self.call(realm, &args)
    }

    #[inline(never)]
    fn call_with_many<'a>(
        &'a self,
        realm: Realm<'a>,
        first: &Arg<'a>,
        rest: &[Arg<'a>],
    ) -> Returned {
        match rest.len() {
            3 => return self.call_with::<4>(realm, first, rest),
            4 => return self.call_with::<5>(realm, first, rest),
            5 => return self.call_with::<6>(realm, first, rest),
            6 => return self.call_with::<7>(realm, first, rest),
            7 => return self.call_with::<8>(realm, first, rest),
            _ => {}
        }
        let vm = Vm { realm, state: &self.state };
        let mut args = Vec::from_iter((0..=rest.len()).map(|_| Val::Undefined));
        vm.read_into(first, &mut args[0]);
        args[1..].iter_mut().zip(rest).for_each(|(place, arg)| vm.read_into(arg, place));
        self.call(realm, &args)
    }

    /// Gives the object that `new` makes the prototype of the subclass that it is for.
    #[inline(never)]
    fn construct<'a>(
        &'a self,
        realm: Realm<'a>,
        [function, this]: [Arg<'a>; 2],
        args: &'a [Arg<'a>],
    ) -> Attempt<Js<'a>> {
        let wrappers = &self.state.wrappers;
        let (class, target) = (function.to_js(realm), this.to_js(realm));
        let prototype = (class.address() != target.address())
            .then(|| target.get(PredefinedAtom::Prototype.into()))
            .transpose()?;
        wrappers.newest.set(None);
        let made = self.run(Call { realm, function, this, args, is_new: false }).open(realm)?;
        let refuse = |why: &str| {
            Err(realm.raise(ErrorClass::Type, &format!("{}: {why}", self.callee.name())))
        };
        let Some(prototype) = prototype.filter(Js::is_object) else {
            return if made.is_object() { Ok(made) } else { refuse("made no object for `new`") };
        };
        match wrappers.recognize(made) {
            Ok(made) if made.js().address() == wrappers.newest.get() => {
                made.js().set_prototype(&prototype)?;
                made.make_personal();
                Ok(made.into_js())
            }
            _ => refuse("made no new object for the subclass"),
        }
    }
}

impl Body for Bound {
    #[inline(always)]
    fn run(&self, call: Call<'_>) -> Returned {
        let Call { realm, function, this, args, is_new } = call;
        if is_new {
            return Returned::new(self.construct(realm, [function, this], args));
        }
        let args = if args.last().is_some_and(Arg::is_undefined) { self.given(args) } else { args };
        let (first, rest) = match (self.role, args) {
            (Role::Member, args) => (&this, args),
            (Role::Function, [first, rest @ ..]) => (first, rest),
            (Role::Function, []) => return self.call(realm, &[]),
        };
        match rest.len() {
            0 => self.call_with::<1>(realm, first, rest),
            1 => self.call_with::<2>(realm, first, rest),
            2 => self.call_with::<3>(realm, first, rest),
            _ => self.call_with_many(realm, first, rest),
        }
    }
}

#[cfg(feature = "async")]
#[inline(never)]
fn start<'a>(vm: Vm<'a>, callee: &Rc<Callee>, args: &[Val<'a>]) -> Returned {
    Returned::new(crate::task::start(vm, callee, args))
}

/// Runs an overload that is not async, or says what the others need.
#[cfg(not(feature = "async"))]
#[cold]
fn start<'a>(vm: Vm<'a>, callee: &Rc<Callee>, args: &[Val<'a>]) -> Returned {
    use primop::{ErrorKind, Started};

    let run =
        || match vm.state.context.with(|context| callee.start(&mut { vm }, context, args))?? {
            Started::Done(result) => Ok(Returned::new(Ok(result.into_js(vm.realm)))),
            Started::Waiting(_) => {
                let detail = "is async, so it needs the `async` feature of primop-js";
                Err(callee.raise(Error::new(ErrorKind::Unsupported, detail)))
            }
        };
    vm.serve(run, |panic| callee.panicked(panic))
}

/// Makes a function with the `name` and `length` that scripts expect of one.
pub(crate) fn new_named<'a>(
    realm: Realm<'a>,
    body: impl Body,
    name: &str,
    length: usize,
) -> Attempt<Js<'a>> {
    let function = ffi::new_function(realm, body)?;
    function.define(PredefinedAtom::Length.into(), realm.int(length as i64), Access::Constant)?;
    function.define(PredefinedAtom::Name.into(), realm.string(name)?, Access::Constant)?;
    Ok(function)
}
