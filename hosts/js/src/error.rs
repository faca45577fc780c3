//! Exceptions on their way into and out of builtins.

use crate::property;
use crate::state::Vm;
use primop::{Error, ErrorKind, Result};
use rquickjs::{Coerced, Ctx, Exception, IntoJs, Object, Value};

impl<'js> Vm<'js> {
    /// Takes the pending exception, and keeps it to throw again if the builtin passes the error on.
    #[cold]
    pub(crate) fn caught(&self, error: rquickjs::Error) -> Error {
        let ctx = self.realm.ctx();
        if !ctx.has_exception() {
            return Error::new(ErrorKind::Unsupported, error);
        }
        let thrown = ctx.catch();
        let Ok(root) = self.state.root(&thrown) else {
            // Memory ran out, or the context is gone. Either way the first error says more.
            drop(ctx.catch());
            return Error::new(ErrorKind::Script, self.describe(&thrown));
        };
        if thrown.is_uncatchable_error() {
            self.state.fatal.set(Some(root.into()));
            return stopped();
        }
        self.state.thrown.keep(root, self.describe(&thrown))
    }

    /// Says what was thrown, without calling its `toString`.
    fn describe(&self, thrown: &Value<'js>) -> String {
        let message = match thrown.as_object() {
            Some(object) if object.is_error() => object.get("message"),
            Some(_) => return "a script threw an object".into(),
            None => Ok(thrown.clone()),
        };
        let message = message.map(|it| Some(it).filter(|it| !it.is_object() && !it.is_symbol()));
        let text = message.and_then(|it| it.map(|it| it.get::<Coerced<String>>()).transpose());
        let text = text.inspect_err(|_| drop(thrown.ctx().catch()));
        text.ok().flatten().map_or_else(|| "a script threw an error".into(), |text| text.0)
    }

    /// Refuses to run more script code once the runtime has been interrupted.
    #[inline(always)]
    pub(crate) fn check_not_stopped(&self) -> Result<()> {
        match self.state.fatal.take() {
            None => Ok(()),
            fatal => {
                self.state.fatal.set(fatal);
                Err(stopped())
            }
        }
    }

    /// Makes an exception pending: any that scripts cannot catch, or else the one for `error`.
    #[cold]
    pub(crate) fn throw(&self, error: Option<&Error>) {
        let (ctx, fatal) = (self.realm.ctx(), self.state.fatal.take().map(|root| *root));
        let exception = match (fatal.or_else(|| self.state.thrown.take(error?)), error) {
            (Some(root), _) => self.state.rooted(&ctx, &root),
            (None, error) => exception(&ctx, error.unwrap_or(&stopped())),
        };
        match exception {
            Ok(exception) => drop(ctx.throw(exception)),
            Err(rquickjs::Error::Exception) => {}
            Err(other) => drop(Exception::throw_internal(&ctx, &other.to_string())),
        }
    }
}

#[cold]
fn stopped() -> Error {
    Error::new(ErrorKind::Script, "the script was interrupted")
}

fn exception<'js>(ctx: &Ctx<'js>, error: &Error) -> rquickjs::Result<Value<'js>> {
    // These use the intrinsic prototypes, but would cut a long message short.
    match error.kind() {
        ErrorKind::Type | ErrorKind::Arity => Exception::throw_type(ctx, ""),
        ErrorKind::Value => Exception::throw_range(ctx, ""),
        _ => Exception::throw_message(ctx, ""),
    };
    let exception = ctx.catch();
    let Ok(object) = Object::from_value(exception.clone()) else { return Ok(exception) };
    property::define(&object, "message", &error.to_string().into_js(ctx)?)?;
    let details = [
        ("kind", error.kind().name().into_js(ctx)?),
        ("code", error.code().into_js(ctx)?),
        ("builtin", error.builtin().into_js(ctx)?),
        ("parameter", error.parameter().into_js(ctx)?),
        ("position", error.position().into_js(ctx)?),
    ];
    for (name, value) in details.into_iter().filter(|(_, value)| !value.is_undefined()) {
        property::define_entry(&object, name, value)?;
    }
    Ok(exception)
}
