use super::ContextCell;
use crate::dialect::DEFAULT_RULES;
use crate::meta::Class;
use crate::view::HostFrame;
use crate::{
    Builtin, Context, Entry, Error, ErrorKind, Function, Host, Kind, Peek, Result, Type, Value,
};
use std::any::Any;
use std::slice;

/// What a script function runs: a builtin, a class's constructor, the getter of its contents, or
/// a [`Function`] that a builtin returned.
#[derive(Clone, Debug)]
pub struct Callee(Target);

#[derive(Clone, Debug)]
enum Target {
    Positional(Builtin),
    /// With the most `#[named]` parameters that any overload has.
    Keywords(Builtin, usize),
    Constructor(&'static Class),
    Contents(&'static Class),
    Function(Function),
}

fn named(entry: &Entry) -> impl Iterator<Item = &'static str> {
    entry.signature().params().iter().filter(|param| param.is_named()).map(|param| param.name())
}

impl Callee {
    /// Wraps a builtin.
    pub fn new(builtin: &Builtin) -> Self {
        Self(match builtin.entries().iter().map(|entry| named(entry).count()).max() {
            None | Some(0) => Target::Positional(builtin.clone()),
            Some(most) => Target::Keywords(builtin.clone(), most),
        })
    }

    pub(super) fn constructor(class: &'static Class) -> Self {
        Self(Target::Constructor(class))
    }

    pub(super) fn contents(class: &'static Class) -> Self {
        Self(Target::Contents(class))
    }

    /// The name that its errors give.
    pub fn name(&self) -> &str {
        match &self.0 {
            Target::Positional(builtin) | Target::Keywords(builtin, _) => builtin.qualified_name(),
            Target::Constructor(class) => class.name(),
            Target::Contents(_) => "contents",
            Target::Function(_) => "function",
        }
    }

    /// The builtin, if it is one.
    #[inline]
    pub fn builtin(&self) -> Option<&Builtin> {
        match &self.0 {
            Target::Positional(builtin) | Target::Keywords(builtin, _) => Some(builtin),
            _ => None,
        }
    }

    /// The builtin's overloads, or none if there is no builtin.
    pub fn entries(&self) -> &[Entry] {
        self.builtin().map_or(&[], Builtin::entries)
    }

    /// The builtin with only the overloads that `keep` accepts, if there are any.
    pub fn narrowed(&self, keep: impl Fn(&Entry) -> bool) -> Option<Self> {
        self.builtin()?.narrowed(keep).as_ref().map(Self::new)
    }

    /// The class, if this is its constructor or the getter of its contents.
    pub fn class(&self) -> Option<&'static Class> {
        match self.0 {
            Target::Constructor(class) | Target::Contents(class) => Some(class),
            _ => None,
        }
    }

    /// Whether a final map may hold keyword arguments.
    #[inline]
    pub fn takes_keywords(&self) -> bool {
        matches!(self.0, Target::Keywords(..))
    }

    /// Whether an integer below 2^53 in size, as the argument at `index`, does just what the equal
    /// float does. If so, a VM that is slow to tell the two apart need not.
    pub fn makes_float(&self, index: usize) -> bool {
        let [entry] = self.entries() else { return false };
        entry.rules().int_to_float() != crate::IntToFloat::Never
            && entry.signature().param_at(index).is_some_and(|param| param.ty() == Type::Float)
    }

    /// Calls it for a language without keyword arguments. A final map holds them if it is not
    /// empty and all its keys name `#[named]` parameters of one overload.
    #[inline(always)]
    pub fn call<V: Host>(&self, vm: &mut V::Vm, context: &mut Context, args: &[V]) -> Result<V> {
        match &self.0 {
            Target::Positional(builtin) => builtin.call_with(vm, context, args),
            _ => self.call_other(vm, context, args),
        }
    }

    /// Like [`call`](Self::call), with the context in a cell. It fails if that is in use.
    #[inline(always)]
    pub fn call_in<V: Host>(&self, vm: &mut V::Vm, cell: &ContextCell, args: &[V]) -> Result<V> {
        cell.with_or(
            #[inline(always)]
            |context| self.call(vm, context, args),
            |in_use| Err(self.raise(in_use)),
        )
    }

    #[inline(never)]
    fn call_other<V: Host>(&self, vm: &mut V::Vm, context: &mut Context, args: &[V]) -> Result<V> {
        let made = match &self.0 {
            Target::Positional(builtin) => return builtin.call_named(vm, context, args, &[]),
            Target::Keywords(builtin, most) => {
                let found = args.last().map(|last| {
                    V::with_context(vm, context, |vm| keywords(builtin, *most, vm, last))
                });
                let found = found.transpose().map_err(|it| self.raise(it.at(args.len())))?;
                let found = found.unwrap_or_default();
                let positional = &args[..args.len() - usize::from(!found.is_empty())];
                return builtin.call_named(vm, context, positional, &found);
            }
            Target::Constructor(class) => {
                copies(vm, context, args).and_then(|args| class.construct(&args).map(Value::Object))
            }
            Target::Function(function) => {
                copies(vm, context, args).and_then(|args| function.call(context, &args))
            }
            Target::Contents(class) => match args.first().map(V::peek) {
                Some(Peek::Object(object)) => object.contents().map(Option::unwrap_or_default),
                other => {
                    let found = other.map_or(Kind::Nil, |peek| peek.kind()).name();
                    Err(Error::mismatch(Type::Object(class), found, &DEFAULT_RULES).at(1))
                }
            },
        };
        made.and_then(|value| to_host(vm, context, &value)).map_err(|error| self.raise(error))
    }

    /// Makes an adapter's own error name this callee, as the errors of a call do.
    #[cold]
    pub fn raise(&self, error: Error) -> Error {
        let entries = self.entries();
        let rules = entries.first().map_or(&DEFAULT_RULES, Entry::rules);
        error.raised_by(self.name(), entries.first().filter(|_| entries.len() == 1), rules)
    }

    /// The error for a panic that [`catch_unwind`](std::panic::catch_unwind) stopped in a call.
    #[cold]
    pub fn panicked(&self, payload: &(dyn Any + Send)) -> Error {
        let text = payload.downcast_ref::<String>().map(String::as_str);
        let text = text.or(payload.downcast_ref().copied()).unwrap_or("no message");
        self.raise(Error::new(ErrorKind::State, format_args!("panicked: {text}")))
    }
}

impl From<Function> for Callee {
    fn from(function: Function) -> Self {
        Self(Target::Function(function))
    }
}

fn copies<V: Host>(vm: &mut V::Vm, context: &mut Context, args: &[V]) -> Result<Vec<Value>> {
    let copy = |(arg, at)| from_host(vm, context, arg).map_err(|error| error.at(at));
    args.iter().zip(1..).map(copy).collect()
}

/// The keyword arguments that a final argument holds, which may be none.
fn keywords<V: Host>(
    builtin: &Builtin,
    most: usize,
    vm: &mut V::Vm,
    last: &V,
) -> Result<Vec<(&'static str, V)>> {
    let is_map = matches!(last.peek(), Peek::Map) || last.passes_as(Kind::Map);
    if !is_map || !(1..=most).contains(&last.map_len_up_to(vm, most + 1)?) {
        return Ok(Vec::new());
    }
    let mut pairs = Vec::new();
    for (key, value) in last.map_entries(vm)? {
        let loaded = if let Peek::Handle = key.peek() { key.to_value(vm)? } else { None };
        let Peek::Str(key) = loaded.as_ref().map_or_else(|| key.peek(), Value::peek) else {
            return Ok(Vec::new());
        };
        let name = builtin.entries().iter().flat_map(named).find(|name| *name == key);
        let Some(name) = name else { return Ok(Vec::new()) };
        pairs.push((name, value));
    }
    let has_all = |entry| pairs.iter().all(|(key, _)| named(entry).any(|name| name == *key));
    Ok(if builtin.entries().iter().any(has_all) { pairs } else { Vec::new() })
}

/// Copies a host's value into a [`Value`], within the context's limits.
pub fn from_host<V: Host>(vm: &mut V::Vm, context: &mut Context, value: &V) -> Result<Value> {
    HostFrame::new(&DEFAULT_RULES, vm, context, slice::from_ref(value), &[]).export()
}

/// Copies a [`Value`] into a host, within the context's limits.
pub fn to_host<V: Host>(vm: &mut V::Vm, context: &mut Context, value: &Value) -> Result<V> {
    HostFrame::<V>::new(&DEFAULT_RULES, vm, context, &[], &[]).import(value)
}
