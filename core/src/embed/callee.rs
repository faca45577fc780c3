use super::ContextCell;
use super::binder::{Binder, Extra};
use super::keywords::Keywords;
use crate::dialect::DEFAULT_RULES;
use crate::frame::{HostSide, NO_TARGET};
use crate::meta::Class;
use crate::registry::suggest::excerpt;
use crate::sync::Portable;
use crate::task::{Started, Starting};
use crate::{
    Builtin, Context, Entry, Error, ErrorKind, Function, Host, Kind, Peek, Result, Type, Value,
};
use alloc::format;
use alloc::vec::Vec;

/// What a script function runs: a builtin, a class's constructor, the getter of its contents, or
/// a [`Function`] that a builtin returned.
///
/// It is `Send` and `Sync`. Without the `send` feature, one that was made from a `Function` gives
/// an error on any other thread, and leaks the function if its last clone is dropped there.
#[derive(Clone, Debug)]
pub struct Callee {
    target: Target,
    extra: Extra,
}

#[derive(Clone, Debug)]
enum Target {
    Builtin {
        builtin: Builtin,
        /// A call with fewer arguments than this goes to the builtin as it is.
        plain_below: usize,
        /// The most positional arguments of any overload.
        most_args: usize,
        keywords: Option<Keywords>,
        /// Whether it needs no state, runs no script function and holds at most one object.
        runs_apart: bool,
    },
    Constructor(&'static Class),
    Contents(&'static Class),
    Function(Portable<Function>),
}

/// What a script gives a callee, and whether it can wait.
struct Invocation<'i, V> {
    args: &'i [V],
    /// `None` for a language without keywords, where a final map may hold them.
    keywords: Option<&'i [(&'i str, V)]>,
    starting: Option<&'i Starting>,
}

impl Callee {
    /// Wraps a builtin.
    pub fn new(builtin: &Builtin) -> Self {
        Self::of(builtin, Extra::Refused)
    }

    pub(super) fn of(builtin: &Builtin, extra: Extra) -> Self {
        let most = |entry: &Entry| entry.signature().max_args().unwrap_or(usize::MAX);
        let most_args = builtin.entries().iter().map(most).max().unwrap_or(0);
        let keywords = Keywords::of(builtin);
        let plain_below = if keywords.is_none() { most_args.saturating_add(1) } else { 1 };
        let runs_apart = builtin.entries().iter().all(super::facts::runs_apart);
        let builtin = builtin.clone();
        Self {
            target: Target::Builtin { builtin, plain_below, most_args, keywords, runs_apart },
            extra,
        }
    }

    pub(super) fn constructor(class: &'static Class, extra: Extra) -> Self {
        Self { target: Target::Constructor(class), extra }
    }

    pub(super) fn contents(class: &'static Class) -> Self {
        Self { target: Target::Contents(class), extra: Extra::Ignored }
    }

    /// The name that its errors give.
    pub fn name(&self) -> &str {
        match &self.target {
            Target::Builtin { builtin, .. } => builtin.qualified_name(),
            Target::Constructor(class) => class.name(),
            Target::Contents(_) => "contents",
            Target::Function(_) => "function",
        }
    }

    /// The builtin, if it is one.
    #[inline]
    pub fn builtin(&self) -> Option<&Builtin> {
        match &self.target {
            Target::Builtin { builtin, .. } => Some(builtin),
            _ => None,
        }
    }

    /// The builtin's overloads, or none if there is no builtin.
    pub fn entries(&self) -> &[Entry] {
        self.builtin().map_or(&[], Builtin::entries)
    }

    /// The builtin with only the overloads that `keep` accepts, if there are any.
    pub fn narrowed(&self, keep: impl Fn(&Entry) -> bool) -> Option<Self> {
        if self.builtin()?.entries().iter().all(&keep) {
            return Some(self.clone());
        }
        self.builtin()?.narrowed(keep).map(|own| Self::of(&own, self.extra))
    }

    /// The class, if this is its constructor or the getter of its contents.
    pub fn class(&self) -> Option<&'static Class> {
        match self.target {
            Target::Constructor(class) | Target::Contents(class) => Some(class),
            _ => None,
        }
    }

    pub(super) fn is_constructor(&self) -> bool {
        matches!(self.target, Target::Constructor(_))
    }

    /// The function that it was made from, so that the function can come back as itself.
    pub fn function(&self) -> Option<&Function> {
        if let Target::Function(function) = &self.target { function.get() } else { None }
    }

    /// Whether it drops the arguments beyond those that it takes. See
    /// [`Selection::ignore_extra_arguments`](super::Selection::ignore_extra_arguments).
    pub fn ignores_extra_arguments(&self) -> bool {
        self.extra == Extra::Ignored
    }

    /// Whether a final map may hold keyword arguments.
    #[inline]
    pub fn takes_keywords(&self) -> bool {
        matches!(self.target, Target::Builtin { keywords: Some(_), .. })
    }

    /// Whether an integer below 2^53 in size, as the argument at `index`, does just what the equal
    /// float does. If so, a VM that is slow to tell the two apart need not.
    pub fn makes_float(&self, index: usize) -> bool {
        let [entry] = self.entries() else { return false };
        entry.rules().int_to_float() != crate::IntToFloat::Never
            && entry.signature().param_at(index).is_some_and(|param| param.ty() == Type::Float)
    }

    /// Calls it for a language without keyword arguments. A final map holds them if it is not
    /// empty and all its keys name `#[named]` parameters of one overload. Nil or an empty map
    /// stands for no keywords where no parameter would take it.
    #[inline(always)]
    pub fn call<V: Host>(&self, vm: &mut V::Vm, context: &mut Context, args: &[V]) -> Result<V> {
        self.invoke(vm, context, Invocation { args, keywords: None, starting: None })
    }

    /// Like [`call`](Self::call), with the context in a cell. It fails if that is in use,
    /// unless the builtin [needs none](ContextCell::enter) and calls no script back.
    #[inline(always)]
    pub fn call_in<V: Host>(&self, vm: &mut V::Vm, cell: &ContextCell, args: &[V]) -> Result<V> {
        cell.enter_or(
            !matches!(self.target, Target::Builtin { runs_apart: true, .. }),
            #[inline(always)]
            |context| self.call(vm, context, args),
            |in_use| Err(self.raise(in_use)),
        )
    }

    /// Calls it for a language with keyword arguments, as [`Builtin::call_named`] does. A final map
    /// is an ordinary argument.
    pub fn call_named<V: Host>(
        &self,
        vm: &mut V::Vm,
        context: &mut Context,
        args: &[V],
        keywords: &[(&str, V)],
    ) -> Result<V> {
        self.invoke(vm, context, Invocation { args, keywords: Some(keywords), starting: None })
    }

    /// Whether any overload is an `async fn`, which only [`start`](Self::start) can call.
    pub fn is_async(&self) -> bool {
        self.entries().iter().any(Entry::is_async)
    }

    /// Like [`call`](Self::call), for a host that can wait. See [`Builtin::start`].
    #[inline]
    pub fn start<V: Host>(
        &self,
        vm: &mut V::Vm,
        context: &mut Context,
        args: &[V],
    ) -> Result<Started<V>> {
        self.starting(|starting| {
            self.invoke(vm, context, Invocation { args, keywords: None, starting })
        })
    }

    /// Like [`call_named`](Self::call_named), for a host that can wait.
    pub fn start_named<V: Host>(
        &self,
        vm: &mut V::Vm,
        context: &mut Context,
        args: &[V],
        keywords: &[(&str, V)],
    ) -> Result<Started<V>> {
        let keywords = Some(keywords);
        self.starting(|starting| self.invoke(vm, context, Invocation { args, keywords, starting }))
    }

    #[inline]
    fn starting<V>(&self, call: impl FnOnce(Option<&Starting>) -> Result<V>) -> Result<Started<V>> {
        match self.builtin() {
            Some(builtin) => Starting::during(builtin, |starting| call(Some(starting))),
            None => call(None).map(Started::Done),
        }
    }

    /// Every call comes through here. Most go to the builtin as they are.
    #[inline(always)]
    fn invoke<V: Host>(
        &self,
        vm: &mut V::Vm,
        context: &mut Context,
        it: Invocation<'_, V>,
    ) -> Result<V> {
        let Invocation { args, keywords, starting } = it;
        match &self.target {
            Target::Builtin { builtin, plain_below, .. }
                if args.len() < *plain_below && keywords.is_none() =>
            {
                match starting {
                    None => builtin.call_with(vm, context, args),
                    Some(_) => builtin.call_or_start(vm, context, (args, &[]), starting),
                }
            }
            _ => self.invoke_other(vm, context, Invocation { args, keywords, starting }),
        }
    }

    #[inline(never)]
    fn invoke_other<V: Host>(
        &self,
        vm: &mut V::Vm,
        context: &mut Context,
        Invocation { args, keywords, starting }: Invocation<'_, V>,
    ) -> Result<V> {
        let made = match &self.target {
            Target::Builtin { builtin, most_args, keywords: in_map, .. } => {
                let binder = Binder { extra: self.extra, builtin, most_args: *most_args, starting };
                return match (keywords, in_map) {
                    (None, Some(in_map)) => binder.call_with_map(in_map, vm, context, args),
                    _ => binder.call(vm, context, args, keywords.unwrap_or_default()),
                };
            }
            _ if keywords.is_some_and(|all| !all.is_empty()) => {
                let name = excerpt(keywords.unwrap_or_default()[0].0);
                Err(Error::new(ErrorKind::Arity, format!("takes no keyword `{name}`")))
            }
            Target::Constructor(class) => {
                let most = constructor_args(class).filter(|_| self.ignores_extra_arguments());
                let args = most.and_then(|most| args.get(..most)).unwrap_or(args);
                copies(vm, context, args).and_then(|args| class.construct(&args).map(Value::Object))
            }
            Target::Function(function) => match function.get() {
                Some(it) => copies(vm, context, args).and_then(|args| it.call(context, &args)),
                None => Err(Error::new(ErrorKind::State, "it belongs to another thread")),
            },
            Target::Contents(class) => contents(class, vm, context, args.first()),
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
}

impl From<Function> for Callee {
    fn from(function: Function) -> Self {
        Self { target: Target::Function(Portable::new(function)), extra: Extra::Refused }
    }
}

fn copies<V: Host>(vm: &mut V::Vm, context: &mut Context, args: &[V]) -> Result<Vec<Value>> {
    let copy = |(arg, at)| from_host(vm, context, arg).map_err(|error| error.at(at));
    args.iter().zip(1..).map(copy).collect()
}

fn contents<V: Host>(
    class: &'static Class,
    vm: &mut V::Vm,
    context: &mut Context,
    receiver: Option<&V>,
) -> Result<Value> {
    let is_handle = |it: &&V| matches!(it.peek(), Peek::Handle);
    let loaded = receiver.filter(is_handle).map(|it| from_host(vm, context, it)).transpose()?;
    let found = match loaded.as_ref().map(Value::peek).or(receiver.map(V::peek)) {
        Some(Peek::Object(object)) => return object.contents().map(Option::unwrap_or_default),
        Some(Peek::Opaque(name)) => name,
        other => other.map_or(Kind::Nil, |peek| peek.kind()).name(),
    };
    Err(Error::mismatch(Type::Object(class), found, &DEFAULT_RULES).at(1))
}

/// How many arguments a class's constructor takes, unless that is any number.
pub(super) fn constructor_args(class: &Class) -> Option<usize> {
    match class.contents()? {
        Type::Tuple(items) => Some(items.len()),
        Type::Array(_, len) => Some(len),
        _ => (!class.spreads_contents()).then_some(1),
    }
}

/// Copies a host's value into a [`Value`], within the context's limits.
pub fn from_host<V: Host>(vm: &mut V::Vm, context: &mut Context, value: &V) -> Result<Value> {
    crate::view::export(vm, context, value)
}

/// Copies a [`Value`] into a host, within the context's limits.
pub fn to_host<V: Host>(vm: &mut V::Vm, context: &mut Context, value: &Value) -> Result<V> {
    HostSide::new(vm).take_over(context, &NO_TARGET, value)
}
