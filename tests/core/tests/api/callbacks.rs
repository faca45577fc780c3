//! Callbacks with a signature.

use crate::{Session, args};
use primop::{Callback, Function, KeptCallback, Result, Scope, Value, builtins, library};

#[builtins(dialect = "callbacks")]
mod typed {
    use super::*;

    #[builtin]
    fn shout(text: &str, f: Callback<'_, (&str, u8), Option<u8>>) -> Result<Option<u8>> {
        f.call((&text.to_uppercase(), 2))
    }

    #[builtin]
    fn run(f: Callback<'_, ()>) -> Result<()> {
        f.call(())
    }
}

fn giving(result: impl Into<Value>) -> Function {
    let result = result.into();
    Function::new(move |_, _| Ok(result.clone()))
}

#[test]
fn a_signature_is_shown_and_checked() {
    let mut s = Session::new(library![mod typed]);
    let ty = "function(str, int) -> (int | nil)";
    assert_eq!(s.signature("shout"), format!("shout(text: str, f: {ty}) -> int | nil"));
    let check = Function::new(|_, args| Ok(i64::from(args == ["A".into(), 2.into()]).into()));
    assert_eq!(s.show("shout", args!["a", check]), "1");
    assert_eq!(
        s.show("shout", args!["a", giving("no")]),
        "type: shout: the result of argument 2 (f) must be int | nil, not str"
    );
    assert_eq!(
        s.show("shout", args!["a", 1]),
        format!("type: shout: argument 2 (f) must be {ty}, not int")
    );
}

#[test]
fn a_result_that_is_not_wanted_is_dropped() {
    let mut s = Session::new(library![mod typed]);
    assert_eq!(s.signature("run"), "run(f: function()) -> nil");
    assert_eq!(s.show("run", args![giving("anything")]), "nil");
}

#[test]
fn a_kept_one_runs_later_with_the_live_context() {
    #[derive(Default)]
    struct Handlers(Vec<KeptCallback<(&'static str,), u8>>);

    #[primop::builtin(dialect = "callbacks")]
    fn on(#[state] handlers: &mut Handlers, handler: KeptCallback<(&'static str,), u8>) -> bool {
        let is_new = !handlers.0.contains(&handler);
        handlers.0.push(handler);
        is_new
    }

    #[primop::builtin(dialect = "callbacks")]
    fn emit(#[state] scope: Scope<'_>, #[state] handlers: &Handlers, event: &str) -> Result<u8> {
        handlers.0[0].call(scope, (event,))
    }

    let mut s = Session::new(library![on, emit]);
    assert_eq!(s.signature("on"), "on(handler: function(str) -> int) -> bool");
    let handler =
        Function::new(|context, _| Ok(i64::from(context.get::<Handlers>().is_some()).into()));
    assert_eq!(
        [s.show("on", args![handler.clone()]), s.show("on", args![handler])],
        ["true", "false"]
    );
    assert_eq!(s.show("emit", args!["hit"]), "1");
}
