//! The metamethods that do more than call a builtin. A script may call each with any arguments.

use crate::call::{Action, Call};
use crate::function::Steps;
use crate::sys::{Table, Value};
use primop::embed::Callee;
use primop::{Error, Host, Object, Peek, Result};
use std::cell::Cell;

pub(crate) enum Protocol {
    /// `__index`, for a key that names no member.
    Get(Option<Indexer>),
    /// `__newindex`, for such a key on an object of this class.
    Set(&'static str, Option<Indexer>),
    /// `__newindex`, for such a key on an owner's table.
    RawSet,
    /// `__newindex`, for an owner's member that has no setter.
    Refuse(Box<str>, Box<str>),
    Text,
    /// `__concat` of a class that has a text of its own.
    Concat,
    /// `__eq`, by the class's operator if it has one.
    Equal(Option<Callee>),
    /// `__pairs`, by the method that iterates over the object.
    Pairs(Callee),
}

/// An operator `[]` or `[]=`.
#[derive(Clone)]
pub(crate) struct Indexer {
    pub(super) callee: Callee,
    /// If it takes no string, an unknown name is nil, as in a table.
    pub(super) takes_names: bool,
}

impl Indexer {
    fn takes(&self, args: &[Value<'_>]) -> bool {
        self.takes_names
            || !matches!(args.get(1).map(Host::peek), Some(Peek::Str(_) | Peek::Bytes(_)))
    }
}

impl From<Protocol> for Action {
    fn from(protocol: Protocol) -> Self {
        Self::Protocol(Box::new(protocol))
    }
}

impl Protocol {
    /// The builtin that all of its errors come from, if there is one.
    pub(crate) fn callee(&self) -> Option<&Callee> {
        match self {
            Self::Get(Some(Indexer { callee, .. }))
            | Self::Equal(Some(callee))
            | Self::Pairs(callee) => Some(callee),
            _ => None,
        }
    }
}

fn no_property(owner: &str, name: &str) -> Error {
    Error::value(format_args!("{owner} has no property `{name}` to set"))
}

fn object_in<'v>(value: Option<&'v Value<'_>>) -> Option<&'v Object> {
    if let Value::Object { object, .. } = value? { Some(object) } else { None }
}

impl<'f> Call<'f> {
    pub(crate) fn follow(&mut self, protocol: &Protocol, args: &[Value<'f>]) -> Result<Value<'f>> {
        let arg = |index: usize| args.get(index).cloned().map_or(Value::Nil, Value::keeping_null);
        match protocol {
            Protocol::Get(Some(it)) if it.takes(args) => self.run_callee(&it.callee, args),
            Protocol::Get(_) => Ok(Value::Nil),
            Protocol::Set(_, Some(it)) if it.takes(args) => {
                it.callee.catch_panic(|| self.run_callee(&it.callee, args))
            }
            Protocol::Set(owner, _) => Err(no_property(owner, &self.frame.text_of(&arg(1))?)),
            Protocol::RawSet => {
                Table::of(&arg(0))?.set(&mut self.frame, &arg(1), &arg(2)).map(|()| Value::Nil)
            }
            Protocol::Refuse(owner, name) => Err(no_property(owner, name)),
            Protocol::Text => {
                let text = object_in(args.first()).map(|it| self.text_of(it)).transpose()?;
                self.frame.make_str(text.as_deref().unwrap_or("<finalized object>"))
            }
            Protocol::Concat => {
                let mut joined = Vec::new();
                args.iter().take(2).try_for_each(|arg| self.add_text(&mut joined, arg))?;
                self.frame.make_bytes(&joined)
            }
            Protocol::Equal(operator) => {
                match (object_in(args.first()), object_in(args.get(1)), operator) {
                    (Some(a), Some(b), Some(callee)) if a.class() == b.class() => {
                        self.run_callee(callee, args)
                    }
                    (Some(a), Some(b), _) => self.with_context(false, |_, context| {
                        a.equals(b, &context.limits()).map(Value::Bool)
                    }),
                    _ => Ok(Value::Bool(false)),
                }
            }
            Protocol::Pairs(callee) => {
                let receiver =
                    [object_in(args.first()).cloned().map(Into::into).unwrap_or_default()];
                let iterator = self.with_context(true, |_, context| {
                    callee.call::<primop::Value>(&mut (), context, &receiver)?.to()
                })?;
                self.make_action(Action::Step(Steps { iterator, position: Some(Cell::new(0)) }))
            }
        }
    }

    fn text_of(&mut self, object: &Object) -> Result<String> {
        self.with_context(false, |_, context| object.text(&context.limits()))
    }

    /// Adds what `..` takes from one operand.
    fn add_text(&mut self, joined: &mut Vec<u8>, operand: &Value<'f>) -> Result<()> {
        match operand.peek() {
            Peek::Str(text) => joined.extend(text.as_bytes()),
            Peek::Bytes(bytes) => joined.extend(bytes),
            Peek::Object(it) if it.class().has_display() => {
                joined.extend(self.text_of(it)?.as_bytes())
            }
            Peek::Int(_) | Peek::Float(_) => joined.extend(self.frame.text_of(operand)?.as_bytes()),
            other => {
                return Err(Error::value(format_args!(
                    "cannot concatenate {}",
                    other.kind().name()
                )));
            }
        }
        Ok(())
    }
}
