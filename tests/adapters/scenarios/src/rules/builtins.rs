use primop::{Function, Object, builtins};
use std::sync::Arc;

#[derive(Default)]
struct Handlers(Vec<Function>);

/// Each token holds a clone.
#[derive(Default)]
struct Tokens(Arc<()>);

#[derive(Object)]
struct Token(#[allow(dead_code)] Arc<()>);

/// Its members are named like globals that the scenarios' runners need.
#[derive(Object)]
pub(crate) struct Reader;

#[builtins(dialect = "shared")]
impl Reader {
    #[builtin]
    fn start() -> Self {
        Self
    }

    #[builtin(getter, alias = ["pcall", "table", "tostring", "Error"])]
    fn error(&self) -> i64 {
        7
    }
}

#[derive(Clone, Object)]
pub(crate) struct Spot(i64);

#[builtins(dialect = "shared")]
impl Spot {
    #[builtin]
    const ORIGIN: Self = Self(0);

    #[builtin(getter)]
    fn offset(&self) -> i64 {
        self.0
    }

    #[builtin]
    fn nudge(&mut self) {
        self.0 += 1;
    }
}

#[derive(Object)]
pub(crate) struct Ship(Spot);

#[builtins(dialect = "shared")]
impl Ship {
    #[builtin]
    fn launch() -> Self {
        Self(Spot(0))
    }

    #[builtin(getter)]
    fn spot(&self) -> &Spot {
        &self.0
    }

    #[builtin(setter)]
    fn set_spot(&mut self, spot: Spot) {
        self.0 = spot;
    }
}

#[builtins(dialect = "shared")]
pub(crate) mod functions {
    use super::{Handlers, Spot, Token, Tokens};
    use crate::checks::Checks;
    use primop::{Callable, Error, Function, Object, Result, Value, ValueView};
    use std::sync::Arc;

    #[builtin]
    const HOME: Spot = Spot(0);

    /// Whether the last attempt failed, or else had its effect.
    #[builtin]
    fn landed_or_failed(#[state] checks: &mut Checks, found: i64, wanted: i64) -> bool {
        checks.caught.take().is_some() || found == wanted
    }

    #[builtin]
    fn copied(value: Value) -> Value {
        value
    }

    #[builtin]
    fn are_equal(a: Value, b: Value) -> bool {
        a == b
    }

    #[builtin]
    fn are_one_object(a: Object, b: Object) -> bool {
        a.identity() == b.identity()
    }

    #[builtin]
    fn on(#[state] handlers: &mut Handlers, handler: Function) -> usize {
        handlers.0.push(handler);
        handlers.0.len()
    }

    #[builtin]
    fn off(#[state] handlers: &mut Handlers, handler: Value) -> usize {
        handlers.0.retain(|kept| Value::from(kept.clone()) != handler);
        handlers.0.len()
    }

    #[builtin]
    fn clear_handlers(#[state] handlers: &mut Handlers) {
        handlers.0.clear();
    }

    /// Returns a function that calls `f`, as `memoize` or `once` would.
    #[builtin]
    fn wrapped(f: Function) -> Function {
        Function::new(move |context, args| f.call(context, args))
    }

    #[builtin]
    fn ensure(body: Callable<'_>, cleanup: Callable<'_>) -> Result<()> {
        body.call::<ValueView>(()).and(cleanup.call::<ValueView>(())).map(drop)
    }

    #[builtin]
    fn token(#[state] tokens: &Tokens) -> Token {
        Token(Arc::clone(&tokens.0))
    }

    #[builtin]
    fn live_tokens(#[state] tokens: &Tokens) -> usize {
        Arc::strong_count(&tokens.0) - 1
    }

    #[builtin]
    fn blit(id: i64, #[default(1)] scale: i64, #[default(0)] turn: i64) -> String {
        format!("{id}/{scale}/{turn}")
    }

    #[builtin]
    fn port(text: &str) -> Result<u16> {
        text.parse().map_err(|cause| Error::value("bad port setting").with_source(cause))
    }
}
