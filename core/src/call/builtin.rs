use super::outcome::Outcome;
use super::plan::Plan;
use super::route::Routes;
use super::select::Values;
use super::slots::{Link, Slots};
use crate::view::HostFrame;
use crate::{BuiltinId, Context, Dialect, Entry, Error, Host, Result, Value};
use std::borrow::Cow;
use std::fmt;
use std::sync::Arc;

/// A name that scripts can call, with all its overloads.
///
/// A [`Registry`](crate::Registry) hands out `&Builtin`, a `Copy` handle: look it up once and call
/// it often. Clone it, which is cheap, to keep it without borrowing the registry.
///
/// Of the overloads that accept a call, the one whose worst argument fits best runs. From best to
/// worst: the exact type; a member of an option or union; an integer as a float; a parameter that
/// takes anything; any other coercion.
#[derive(Clone)]
pub struct Builtin {
    routes: Routes,
    overloads: Arc<Overloads>,
}

struct Overloads {
    qualified_name: Cow<'static, str>,
    owner: Option<&'static str>,
    plans: Box<[Plan]>,
    /// Never empty, and all of one dialect.
    entries: Box<[Entry]>,
}

impl Builtin {
    pub(crate) fn new(qualified_name: Cow<'static, str>, entries: Box<[Entry]>) -> Self {
        let is_qualified = matches!(qualified_name, Cow::Owned(_));
        let owner = entries.iter().find_map(Entry::owner).filter(|_| is_qualified);
        Self::owned_by(owner, qualified_name, entries)
    }

    fn owned_by(
        owner: Option<&'static str>,
        qualified_name: Cow<'static, str>,
        entries: Box<[Entry]>,
    ) -> Self {
        let plans = Plan::all(&entries);
        let routes = Routes::new(&plans, &entries);
        Self { routes, overloads: Arc::new(Overloads { qualified_name, owner, plans, entries }) }
    }

    /// The same name with only some of its overloads, if any are left.
    pub(crate) fn narrowed(&self, keep: impl Fn(&Entry) -> bool) -> Option<Self> {
        let entries: Vec<_> = self.entries().iter().filter(|entry| keep(entry)).cloned().collect();
        (!entries.is_empty()).then(|| self.with_entries(self.owner(), entries))
    }

    /// The same name under `owner`, with other overloads.
    pub(crate) fn with_entries(&self, owner: Option<&'static str>, entries: Vec<Entry>) -> Self {
        let name = self.name();
        let qualified_name = owner.map_or(name.into(), |owner| format!("{owner}.{name}"));
        Self::owned_by(owner, qualified_name.into(), entries.into())
    }

    /// The dialect's name.
    pub fn dialect(&self) -> &'static str {
        self.entries()[0].dialect()
    }

    /// The name or alias by which it was found, without any owner.
    pub fn name(&self) -> &str {
        let name = self.qualified_name();
        self.owner().and_then(|owner| name.strip_prefix(owner)?.get(1..)).unwrap_or(name)
    }

    /// The owner, if it was found as `Owner.name`. A bare name has none, and gathers the function
    /// and the members of every owner that go by that name.
    pub fn owner(&self) -> Option<&'static str> {
        self.overloads.owner
    }

    /// The name by which it was found, with any owner.
    pub fn qualified_name(&self) -> &str {
        &self.overloads.qualified_name
    }

    /// The id for stored bytecode. [`Registry::lookup_id`](crate::Registry::lookup_id) is the way back.
    pub fn id(&self) -> BuiltinId {
        BuiltinId::new(self.dialect(), self.qualified_name())
    }

    /// The overloads. There is at least one.
    #[inline]
    pub fn entries(&self) -> &[Entry] {
        &self.overloads.entries
    }

    /// Calls it with primop's own values.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn call(&self, context: &mut Context, args: &[Value]) -> Result<Value> {
        self.call_with(&mut (), context, args)
    }

    /// Calls it with a [`Host`]'s own values. Pass `&mut ()` if they need no VM.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn call_with<V: Host>(
        &self,
        vm: &mut V::Vm,
        context: &mut Context,
        args: &[V],
    ) -> Result<V> {
        match self.routes.run(vm, context, args) {
            Some((result, entry)) => result.map_err(|error| self.raise_at(error, *entry)),
            None => {
                std::hint::cold_path();
                self.call_framed(vm, context, args, &[])
            }
        }
    }

    /// Like [`call_with`](Self::call_with), with keyword arguments. A keyword may name any
    /// parameter but a [`Rest`](crate::Rest).
    ///
    /// ```
    /// use primop::{Context, Registry, Value, builtin};
    ///
    /// #[builtin]
    /// fn repeat(text: &str, #[named] #[default(2)] times: u8) -> String {
    ///     text.repeat(times.into())
    /// }
    ///
    /// let registry = Registry::collect()?;
    /// let repeat = registry.lookup("default", "repeat")?;
    /// let (args, keywords) = ([Value::from("ab")], [("times", Value::from(3))]);
    /// assert_eq!(repeat.call_named(&mut (), &mut Context::new(), &args, &keywords)?, "ababab".into());
    /// # Ok::<(), primop::Error>(())
    /// ```
    pub fn call_named<V: Host>(
        &self,
        vm: &mut V::Vm,
        context: &mut Context,
        args: &[V],
        keywords: &[(&str, V)],
    ) -> Result<V> {
        if keywords.is_empty() {
            self.call_with(vm, context, args)
        } else {
            self.call_framed(vm, context, args, keywords)
        }
    }

    #[inline(never)]
    fn call_framed<V: Host>(
        &self,
        vm: &mut V::Vm,
        context: &mut Context,
        args: &[V],
        keywords: &[(&str, V)],
    ) -> Result<V> {
        let frame = HostFrame::new(self.rules(), vm, context, args, keywords);
        let plans = if keywords.is_empty() { &self.overloads.plans[..] } else { &[] };
        let planned = plans.iter().find_map(|plan| {
            let (entry, mut slots) = (&self.entries()[plan.entry], Slots::new());
            let filled =
                slots.fill(&plan.lanes, args).filter(|_| plan.has_classes_of(entry, args))?;
            Some((entry, filled.run(None, Some(Link::Frame(&frame)))))
        });
        let (entry, outcome) = match planned {
            Some(planned) => planned,
            None => {
                let entry = self.select(&Values::new(&frame, args, keywords.len()))?;
                frame.bind(entry.signature());
                (entry, Slots::run_general(entry, &frame).unwrap_or_else(Outcome::Failed))
            }
        };
        let result = match outcome {
            Outcome::Made => frame.take_result(),
            scalar => frame.vm().and_then(|mut vm| scalar.into_host(&mut *vm)),
        };
        result.map_err(|error| self.raise(error, Some(entry)))
    }

    #[inline]
    pub(super) fn rules(&self) -> &'static Dialect {
        self.entries()[0].rules()
    }

    #[cold]
    fn raise_at(&self, error: Error, entry: usize) -> Error {
        self.raise(error, self.entries().get(entry))
    }

    #[cold]
    pub(super) fn raise(&self, error: Error, entry: Option<&Entry>) -> Error {
        error.raised_by(self.qualified_name(), entry, self.rules())
    }
}

/// A handle to one overload alone, for a compiler that has already resolved the call.
impl From<&Entry> for Builtin {
    fn from(entry: &Entry) -> Self {
        let name = match entry.owner() {
            Some(_) => Cow::Owned(entry.qualified_name().to_owned()),
            None => Cow::Borrowed(entry.name()),
        };
        Self::new(name, Box::new([entry.clone()]))
    }
}

impl fmt::Debug for Builtin {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Builtin({} {})", self.dialect(), self.qualified_name())
    }
}
