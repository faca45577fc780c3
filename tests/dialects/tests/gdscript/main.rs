//! The GDScript dialect, beyond its recorded cases.

mod generate;
mod godot;
mod limits;
mod objects;
mod random;
mod round_trips;
mod rules;

use primop::{Context, Output, Registry, Result, Value};
use primop_dialects::gdscript;

/// The dialect and one context.
struct Session {
    registry: Registry,
    context: Context,
}

impl Session {
    fn new() -> Self {
        let registry = Registry::builder().add(gdscript::LIBRARY).build().unwrap();
        Self { registry, context: Context::new().with(Output::captured()) }
    }

    fn with(mut self, state: impl std::any::Any + primop::MaybeSend) -> Self {
        self.context.insert(state);
        self
    }

    fn call(&mut self, name: &str, args: &[Value]) -> Result<Value> {
        self.registry.lookup("gdscript", name)?.call(&mut self.context, args)
    }

    #[track_caller]
    fn ok(&mut self, name: &str, args: &[Value]) -> Value {
        self.call(name, args).unwrap()
    }

    fn eval(&mut self, text: &str) -> Result<Value> {
        primop_cli::eval(&self.registry, "gdscript", &mut self.context, text)
    }

    /// The result of an expression as a literal, or the kind and message of its error.
    fn show(&mut self, text: &str) -> String {
        shown(self.eval(text))
    }

    /// Takes what was written to the output and error streams.
    fn written(&mut self) -> [String; 2] {
        let output = self.context.get_mut::<Output>().unwrap();
        [output.take_out(), output.take_err()]
    }
}

fn shown(result: Result<Value>) -> String {
    result.map_or_else(|error| format!("{}: {error}", error.kind()), |value| value.to_string())
}

/// Makes an array of arguments.
macro_rules! args {
    ($($arg:expr),* $(,)?) => { &[$(primop::Value::from($arg.clone())),*] };
}
use args;
