//! Exceptions on their way into and out of builtins.

use crate::ffi::{Access, Attempt, ErrorClass, Js, Raised, Realm, Text};
use crate::state::State;
use primop::{Error, ErrorKind};
use rquickjs::atom::PredefinedAtom;
use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

/// Takes the pending exception, and keeps it to throw again if the builtin passes the error on.
#[cold]
pub(crate) fn caught(state: &State, realm: Realm<'_>, raised: Raised) -> Error {
    let Some(thrown) = take(state, realm, raised) else { return stopped() };
    let message = describe(state, &thrown);
    match state.roots.keep(thrown) {
        _ if state.is_stopped.get() => stopped(),
        Ok(root) => state.thrown.keep(root, message),
        Err(raised) => {
            realm.catch(raised);
            Error::new(ErrorKind::Script, message)
        }
    }
}

/// Takes the pending exception, unless it is one that scripts cannot catch. That one stays with
/// the state until the running builtin has returned. No exception may be dropped any other way
/// once script code could have raised it.
pub(crate) fn take<'a>(state: &State, realm: Realm<'a>, raised: Raised) -> Option<Js<'a>> {
    let Some(thrown) = realm.catch(raised) else {
        resume_panic(realm);
        return Some(realm.undefined());
    };
    if !thrown.is_uncatchable() {
        return Some(thrown);
    }
    state.is_stopped.set(true);
    state.fatal.set(state.roots.keep(thrown).map_err(|raised| realm.catch(raised)).ok());
    None
}

/// rquickjs holds back the panic of one of its own functions until one of its calls fails.
fn resume_panic(realm: Realm<'_>) {
    let fail = || realm.with_ctx(|ctx| drop(ctx.json_parse("")));
    let result = catch_unwind(AssertUnwindSafe(fail));
    realm.catch(Raised);
    if let Err(panic) = result {
        resume_unwind(panic);
    }
}

/// Says what was thrown, without calling its `toString`.
pub(crate) fn describe(state: &State, thrown: &Js<'_>) -> String {
    let message = match thrown.is_object() {
        true if thrown.is_error() => thrown.get(PredefinedAtom::Message.into()),
        true => return "a script threw an object".into(),
        false => Ok(thrown.clone()),
    };
    let message = message.map_err(|raised| take(state, thrown.realm(), raised)).ok();
    let text = message.filter(|it| !it.is_object()).map(Text::new);
    text.as_ref().and_then(|it| it.as_str().ok()).unwrap_or("a script threw an error").into()
}

#[cold]
pub(crate) fn stopped() -> Error {
    Error::new(ErrorKind::Script, "the script was interrupted")
}

/// Makes an exception pending: any that scripts cannot catch, or else the one for `error`.
#[cold]
pub(crate) fn throw(state: &State, realm: Realm<'_>, error: Option<Error>) -> Raised {
    state.is_stopped.set(false);
    let error = error.unwrap_or_else(stopped);
    let exception = match state.fatal.take().or_else(|| state.thrown.take(&error)) {
        Some(root) => state.roots.get(realm, &root),
        // Its causes are users' types, which may panic when they are shown.
        None => catch_unwind(AssertUnwindSafe(|| exception(state, realm, &error)))
            .unwrap_or_else(|_| realm.error_with(ErrorClass::Plain, error.detail())),
    };
    exception.map_or(Raised, |exception| realm.throw(exception))
}

fn exception<'a>(state: &State, realm: Realm<'a>, error: &Error) -> Attempt<Js<'a>> {
    let class = match error.kind() {
        ErrorKind::Type | ErrorKind::Arity => ErrorClass::Type,
        ErrorKind::Value => ErrorClass::Range,
        _ => ErrorClass::Plain,
    };
    // The message has the causes too, since rquickjs shows no `cause` to the application.
    let exception = realm.error_with(class, &format!("{error:#}"))?;
    let texts = [
        ("kind", Some(error.kind().name())),
        ("code", error.code()),
        ("builtin", error.builtin()),
        ("parameter", error.parameter()),
    ];
    for (name, text) in texts.into_iter().filter_map(|(name, text)| Some((name, text?))) {
        exception.define_named(name, realm.string(text)?, Access::Entry)?;
    }
    if let Some(position) = error.position() {
        exception.define_named("position", realm.int(position as i64), Access::Entry)?;
    }
    add_causes(state, exception.clone(), error).map(|()| exception)
}

/// Chains an error for each cause. If the last is what a script threw, it is that very value.
fn add_causes(state: &State, mut last: Js<'_>, error: &Error) -> Attempt<()> {
    let realm = last.realm();
    let mut texts: Vec<_> = error.causes().map(|cause| cause.to_string()).collect();
    let thrown = state.thrown.take_cause(error).map(|root| state.roots.get(realm, &root));
    if thrown.is_some() {
        texts.pop();
    }
    for cause in texts.iter().map(|text| realm.error_with(ErrorClass::Plain, text)).chain(thrown) {
        let cause = cause?;
        last.define_named("cause", cause.clone(), Access::Library)?;
        last = cause;
    }
    Ok(())
}

/// Takes the pending exception, unless it is one that scripts cannot catch.
pub(crate) fn catchable(realm: Realm<'_>, raised: Raised) -> Attempt<Js<'_>> {
    match realm.catch(raised) {
        Some(thrown) if thrown.is_uncatchable() => Err(realm.throw(thrown)),
        thrown => Ok(thrown.unwrap_or(realm.undefined())),
    }
}

/// The error for a panic outside any builtin.
#[cold]
pub(crate) fn panicked(name: &str, panic: &(dyn Any + Send)) -> Error {
    Error::new(ErrorKind::State, format_args!("{name}: {}", primop::embed::panicked(panic)))
}
