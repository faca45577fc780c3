//! Exceptions on their way into and out of builtins.

use crate::state::State;
use crate::sys::{Access, Attempt, ErrorClass, Js, ObjectKind, Raised, Realm, Text};
use primop::embed::catch_panic;
use primop::{Error, ErrorKind, Value};
use rquickjs::atom::PredefinedAtom;

/// Takes the pending exception, and keeps it to throw again if the builtin passes the error on.
#[cold]
pub(crate) fn caught(state: &State, realm: Realm<'_>, raised: Raised) -> Error {
    let Some(thrown) = take(state, realm, raised) else { return interrupted() };
    let message = describe(state, &thrown);
    match state.heap.keep(thrown) {
        _ if state.is_interrupted.get() => interrupted(),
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
    state.is_interrupted.set(true);
    state.interrupt.set(state.heap.keep(thrown).map_err(|raised| realm.catch(raised)).ok());
    None
}

/// rquickjs holds back the panic of one of its own functions until one of its calls fails.
fn resume_panic(realm: Realm<'_>) {
    /// The exception of that call stays pending if the panic goes on.
    struct Clear<'a>(Realm<'a>);

    impl Drop for Clear<'_> {
        fn drop(&mut self) {
            self.0.catch(Raised);
        }
    }

    let _clear = Clear(realm);
    realm.with_ctx(|ctx| drop(ctx.json_parse("")));
}

/// Says what was thrown, without calling its `toString`.
pub(crate) fn describe(state: &State, thrown: &Js<'_>) -> String {
    let message = match thrown.is_object() {
        true if state.heap.kind_of(thrown) == ObjectKind::Error => {
            thrown.get(PredefinedAtom::Message.into())
        }
        true => return "a script threw an object".into(),
        false => Ok(thrown.clone()),
    };
    let message = message.map_err(|raised| take(state, thrown.realm(), raised)).ok();
    let text = message.filter(|it| !it.is_object()).map(Text::new);
    text.as_ref().and_then(|it| it.as_str().ok()).unwrap_or("a script threw an error").into()
}

#[cold]
pub(crate) fn interrupted() -> Error {
    Error::new(ErrorKind::Script, "the script was interrupted")
}

/// Makes an exception pending: any that scripts cannot catch, or else the one for `error`.
#[cold]
pub(crate) fn throw(state: &State, realm: Realm<'_>, error: Option<Error>) -> Raised {
    state.is_interrupted.set(false);
    let error = error.unwrap_or_else(interrupted);
    // Its causes are users' types, which may panic when they are shown or dropped.
    let exception = match state.interrupt.take().or_else(|| state.thrown.take(&error)) {
        Some(root) => state.heap.get(realm, &root),
        None => catch_panic(|| Ok(exception(state, realm, &error)))
            .unwrap_or_else(|_| realm.error_with(ErrorClass::Plain, error.detail())),
    };
    _ = catch_panic(|| {
        drop(error);
        Ok(())
    });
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
    for (name, value) in error.fields() {
        let value = match &value {
            Value::Int(number) => realm.int(*number),
            other => match other.as_str() {
                Some(text) => realm.string(text)?,
                None => continue,
            },
        };
        exception.define_named(name, value, Access::Entry)?;
    }
    add_causes(state, exception.clone(), error).map(|()| exception)
}

/// Chains an error for each cause. If the last is what a script threw, it is that very value.
fn add_causes(state: &State, mut last: Js<'_>, error: &Error) -> Attempt<()> {
    let realm = last.realm();
    let mut texts: Vec<_> = error.causes().map(|cause| cause.to_string()).collect();
    let thrown = state.thrown.take_cause(error).map(|root| state.heap.get(realm, &root));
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
